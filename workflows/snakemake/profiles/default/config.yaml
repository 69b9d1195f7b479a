# A sample that fails does not stop the others.
keep-going: true
