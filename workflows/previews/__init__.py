"""Quick answers for the panels and dialogs, from the code of the jobs. They write no file."""
