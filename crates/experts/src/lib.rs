//! Online aggregation of experts, with second-order regret bounds.
