"""The takes that a character owns in a .blend. `pipeline`'s Take is one solved performance; here it has a name,
an input, settings, a report and actions, and is called a `Stored` take."""
