"""What the parts of a run share: its context, an incumbent, and when a bound is close enough to it."""
