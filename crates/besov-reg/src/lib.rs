//! Nonparametric regression with no tuning: sharp at jumps, smooth elsewhere.
