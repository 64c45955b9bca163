"""Records to findings, one subpackage for each analyzer."""
