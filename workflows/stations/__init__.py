"""Parts of the jobs on station records: the checks and repairs of an import, the reference of
a calibration, and the use of calibrated coefficients.
"""
