//! Concentration inequalities, confidence sequences and checkers of statistical claims.
