"""Parts of `seasonal_et`: the ET fractions and the daily reference ET of a period."""
