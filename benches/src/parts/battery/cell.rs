//! The cells of the battery: each kind of target, under each pair of flags, on each design.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    Gaussian,
    /// Student's noise with two degrees of freedom.
    HeavyTailed,
    Binary,
    Count,
    /// Lognormal, and more so at one end of the first input.
    Cost,
    /// Mostly zero, and otherwise lognormal.
    Claim,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Flag {
    None,
    /// Weights that are the inverse of each row's variance.
    Precisions,
    /// Weights that undo a sampling of high targets more often than low ones, as in a case-control study.
    Survey,
    Groups,
    Series,
    MinScale,
    Increasing,
    Cyclic,
    KeepOutliers,
    Quantile,
    Exposure,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Design {
    Even,
    LogSpaced,
    /// Three levels, each with a curve of its own.
    Categories,
    /// Five inputs, two of which act only together.
    Interaction,
    Tiny,
}

pub const TARGETS: [Target; 6] = {
    use Target::*;
    [Gaussian, HeavyTailed, Binary, Count, Cost, Claim]
};
pub const FLAGS: [Flag; 11] = {
    use Flag::*;
    [
        None,
        Precisions,
        Survey,
        Groups,
        Series,
        MinScale,
        Increasing,
        Cyclic,
        KeepOutliers,
        Quantile,
        Exposure,
    ]
};
pub const DESIGNS: [Design; 5] = {
    use Design::*;
    [Even, LogSpaced, Categories, Interaction, Tiny]
};

#[derive(Clone, Copy, Debug, Hash)]
pub struct Cell {
    pub target: Target,
    pub design: Design,
    pub flags: [Flag; 2],
    /// Whether the second flag is given although the rows do not call for it.
    pub is_needless: bool,
}

impl Cell {
    /// Every cell that makes sense.
    pub fn all() -> Vec<Self> {
        let mut cells = Vec::new();
        for (target, design) in TARGETS
            .into_iter()
            .flat_map(|target| DESIGNS.map(|design| (target, design)))
        {
            for (i, j) in (0..FLAGS.len()).flat_map(|i| (0..FLAGS.len()).map(move |j| (i, j))) {
                let flags = [FLAGS[i], FLAGS[j]];
                let can_be_needless = !matches!(
                    flags[1],
                    Flag::None | Flag::Precisions | Flag::Quantile | Flag::Exposure
                );
                let cell = |is_needless| Self {
                    target,
                    design,
                    flags,
                    is_needless,
                };
                cells.extend((i < j || i + j == 0).then(|| cell(false)));
                cells.extend((i != j && can_be_needless).then(|| cell(true)));
            }
        }
        cells.retain(Self::makes_sense);
        cells
    }

    fn makes_sense(&self) -> bool {
        let is_continuous = matches!(
            self.target,
            Target::Gaussian | Target::HeavyTailed | Target::Cost
        );
        !(self.is_given(Flag::Precisions)
            && (!is_continuous || self.is_given(Flag::Survey) || self.is_given(Flag::Quantile))
            || self.is_given(Flag::Quantile) && self.target == Target::Binary
            || self.is_needless && self.flags == [Flag::Series, Flag::Groups]
            || self.is_needless
                && self.flags[1] == Flag::KeepOutliers
                && self.target == Target::HeavyTailed
            || self.is_given(Flag::MinScale) && self.design == Design::LogSpaced)
    }

    pub fn is_given(&self, flag: Flag) -> bool {
        self.flags.contains(&flag)
    }

    /// Whether the rows are such as the flag is for.
    pub fn calls_for(&self, flag: Flag) -> bool {
        self.flags[0] == flag || self.flags[1] == flag && !self.is_needless
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            target,
            design,
            flags: [first, second],
            ..
        } = self;
        let needless = if self.is_needless { "needless " } else { "" };
        write!(f, "{target:?} {design:?} {first:?} {needless}{second:?}")
    }
}
