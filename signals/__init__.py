"""Pure array functions and a record's cached views."""
