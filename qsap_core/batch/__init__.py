"""`qsap reproduce`: run the sweep and the notebooks, and publish tables, charts and the book in one folder."""
