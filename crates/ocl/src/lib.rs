//! Comparator-adaptive online convex learning, with no learning rate.
