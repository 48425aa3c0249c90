"""What every format is brought to, a `Table` or a `Layer`, and the account of a reading."""
