"""Choose the settings of an analysis from the data alone, in three steps.

1. `describing` looks at the data: its preparation, whether it has groups, and how many.
2. `candidates` lists the ways in which the method could be run on such data.
3. `scoring` fits them where that is quick, and picks one.

`advice` runs the steps, and `thresholds` holds every number that they go by.
"""
