//! What a regressor can tell of its function.

use besov_learners::order::shuffled;

use super::Regressor;
use crate::error::Error;
use crate::model::{Diagnostics, Effects, Model, effects};
use crate::objective::link::{Family, Link};
use crate::settings::Preset;

impl Regressor {
    /// The scale on which the function was fitted, which is the one that validated best.
    ///
    /// # Errors
    /// If nothing has been learnt.
    pub fn link(&self) -> Result<Link, Error> {
        if self.as_online().is_some() {
            return self.summary().map(|_| Link::Identity);
        }
        Ok(self.fitted()?.function.link)
    }

    /// The kind of target that the `default` preset recognised.
    ///
    /// # Errors
    /// If nothing has been learnt.
    pub fn family(&self) -> Result<Family, Error> {
        if self.as_online().is_some() {
            return self.summary().map(|_| Family::default());
        }
        Ok(self.fitted()?.family)
    }

    /// How many rows the `default` preset did not count as draws of their own: copies of a row, and
    /// further readings at a point that share its noise.
    ///
    /// # Errors
    /// If nothing has been learnt.
    pub fn repeated_rows(&self) -> Result<u64, Error> {
        Ok(self.diagnostics()?.repeated_rows)
    }

    /// Whether the `default` preset's function of up to three inputs passes almost exactly through rows that it could not
    /// foresee. If that detail is noise, say so with [`correlated_noise`](crate::Settings::correlated_noise),
    /// [`min_scale`](crate::Settings::min_scale) or [`groups`](crate::Rows::groups).
    ///
    /// # Errors
    /// If nothing has been learnt.
    pub fn follows_rows(&self) -> Result<bool, Error> {
        Ok(self.diagnostics()?.follows_rows)
    }

    /// The share of the targets' weighted total that lay in [rows set aside](crate::Summary::wild_rows), which
    /// the `default` preset's predictions lack. [`keep_outliers`](crate::Settings::keep_outliers) keeps those rows.
    ///
    /// # Errors
    /// If nothing has been learnt.
    pub fn outlier_share(&self) -> Result<f64, Error> {
        Ok(self.diagnostics()?.outlier_share)
    }

    /// Whether the `default` preset found nothing in the inputs: on held-out rows it beat a constant by less than a standard error.
    ///
    /// # Errors
    /// If nothing has been learnt.
    pub fn is_no_better_than_constant(&self) -> Result<bool, Error> {
        Ok(self.diagnostics()?.is_no_better_than_constant)
    }

    fn diagnostics(&self) -> Result<Diagnostics, Error> {
        if self.as_online().is_some() {
            return self.summary().map(|_| Diagnostics::default());
        }
        Ok(self.fitted()?.diagnostics)
    }

    /// What each input contributes, and the function's terms. The first call measures them on the rows.
    ///
    /// # Errors
    /// If nothing has been learnt, or the preset is not `default`.
    pub fn effects(&self) -> Result<&Effects, Error> {
        self.settings()
            .refuse(self.preset() != Preset::Default, "terms")?;
        let model = self.fitted()?;
        let make = || self.measure_effects(model);
        self.fitting.get_or_try_init(&model.effects, make)
    }

    fn measure_effects(&self, model: &Model) -> Result<Effects, Error> {
        let store = self
            .engine()
            .store()
            .filter(|store| store.points() > 0)
            .ok_or(Error::NoRows)?;
        let singles = store.single_rows().len().max(1);
        let rows = (0..singles).step_by(singles.div_ceil(effects::MOST_ROWS));
        let rows = shuffled(
            rows.map(|index| store.point(index).row.x).collect(),
            self.seed(),
        );
        Ok(Effects::of(&model.function, &rows))
    }

    /// For each row of `x`, the derivative of the prediction along one input: the target's units for each of
    /// the input's, which for a [time](crate::Settings::times) are seconds. It is NaN where that input is missing.
    ///
    /// A jump adds nothing. Boosted trees, which are all jumps, give their mean slope over about a quarter of the rows.
    ///
    /// ```
    /// use besov_reg::{Regressor, Settings};
    ///
    /// let x: Vec<f64> = (0..200).map(|i| f64::from(i) / 20.0).collect();
    /// let y: Vec<f64> = x.iter().map(|x| x.sin()).collect();
    /// let slopes = Regressor::fit(1, Settings::new(), &x, &y)?.predict_slopes(&[2.0], 0)?;
    /// assert!((slopes[0] - 2.0_f64.cos()).abs() < 1e-3);
    /// # Ok::<(), besov_reg::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`predict_many`](Self::predict_many), if there is no such input or it is a category, and unless the preset is `default`.
    pub fn predict_slopes(&self, x: &[f64], input: usize) -> Result<Vec<f64>, Error> {
        self.settings()
            .refuse(self.preset() != Preset::Default, "slopes")?;
        if input >= self.inputs() || self.settings().is_category(input) {
            return Err(Error::setting(
                "the input of a slope",
                "one of the inputs, and no category",
                input,
            ));
        }
        self.check_inputs(x, x.len().div_ceil(self.inputs()))?;
        let function = &self.fitted()?.function;
        Ok(match self.settings().exposure_input() == Some(input) {
            true => function.predict_many(x, self.inputs()),
            false => self.exposed(x, function.slopes(x, self.inputs(), input)),
        })
    }

    /// For each row of `x`, the value of each of the [`Effects::terms`] and then the rest, which holds
    /// the constant. They sum to the prediction on the scale of the [`link`](Self::link).
    ///
    /// # Errors
    /// As [`effects`](Self::effects) and [`predict_many`](Self::predict_many).
    pub fn predict_terms(&self, x: &[f64]) -> Result<Vec<f64>, Error> {
        let inputs = self.inputs();
        self.check_inputs(x, x.len().div_ceil(inputs))?;
        let (effects, function) = (self.effects()?, &self.fitted()?.function);
        let width = effects.terms().len() + 1;
        let mut parts = vec![0.0; x.len() / inputs * width];
        besov_parallel::blocks(&mut parts, width << 8, |start, block| {
            let rows = x[start / width * inputs..].chunks_exact(inputs);
            for (row, parts) in rows.zip(block.chunks_exact_mut(width)) {
                effects.at(function, row, parts);
            }
        });
        Ok(parts)
    }
}
