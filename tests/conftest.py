import os

os.environ["QSAP_QUIET"] = "1"  # the note about compiling would be a changed output to nbval
