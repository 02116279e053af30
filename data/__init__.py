"""Published figures that ship with the package; README.md in this folder gives the credits."""
