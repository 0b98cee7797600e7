//! The expert that does the work: three teams of trees, and the pool that forgets above them.
//! Its targets and weights are standard ones.

use experts::Aggregator;

use crate::Settings;
use crate::drift::TEAMS;
use crate::drift::pace::Pace;
use crate::drift::tracker::{Blend, Tracker};
use crate::memory::Memory;
use crate::noise::{MEAN_SIZE, Noise, Residual};
use crate::scaling::{LIMIT, Point, Row, Scaling, limited};
use crate::team::pairs::Screen;
use crate::team::{Play, Role, Team};
use crate::tree::MAX_DIMENSION;

pub(crate) const ROLES: [Role; TEAMS] = [Role::Steady, Role::Slow, Role::Fast];

#[derive(Clone, Debug)]
pub(crate) struct Trees {
    pub scaling: Scaling,
    pub memory: Memory,
    pub rounds: u64,
    pub teams: [Team; TEAMS],
    pub pace: Pace,
    pub tracker: Tracker,
    pub noise: Noise,
    /// For inputs too many for one term.
    pub screen: Option<Screen>,
    /// A bit for each input that has been missing.
    pub gaps: u32,
}

/// The forecasts for the row that is learnt next.
pub(crate) struct Round {
    pub point: Point,
    plays: [Play; TEAMS],
    /// `None` if the steady team played alone.
    blend: Option<Blend>,
    pub forecast: f64,
}

impl Trees {
    /// Trees that suit some first rows, and have learnt them.
    pub fn new(settings: &Settings, rows: &[Row], room: u64) -> Self {
        let scaling = Scaling::new(settings, rows);
        let clocks = scaling.clocks_among(rows);
        let mut trees = Self {
            memory: Memory::new(room),
            rounds: 0,
            teams: ROLES.map(|role| Team::new(role, &scaling.axes, clocks, settings.seed)),
            pace: Pace::default(),
            tracker: Tracker::new(settings.inputs),
            noise: Noise::new(&scaling.axes, settings.seed),
            screen: (settings.inputs > MAX_DIMENSION).then(|| Screen::new(settings.inputs)),
            gaps: 0,
            scaling,
        };
        trees.memory.used = trees.bytes();
        for row in rows {
            let round = trees.play(&row.x);
            trees.learn(&row.x, &round, round.forecast, row.y, row.weight);
        }
        trees
    }

    /// The memory that the teams hold, counted afresh.
    pub fn bytes(&self) -> i64 {
        self.teams
            .iter()
            .chain([&self.noise.spread])
            .map(Team::bytes)
            .sum()
    }

    /// Whether the steady team alone answers for a point. The others know only the present.
    fn is_settled(&self, point: &Point) -> bool {
        point.past || self.pace.is_dozing()
    }

    /// The steady team's share of the prediction. Its doubt counts toward an interval only so far.
    fn steady_share(&self, point: &Point) -> f64 {
        if point.past { 1.0 } else { self.weights()[0] }
    }

    pub fn predict(&self, point: &Point) -> f64 {
        let forecast = |team: &Team| team.predict(point, &self.scaling.axes).value;
        if self.is_settled(point) {
            forecast(&self.teams[0])
        } else {
            self.tracker
                .blend(point, self.teams.each_ref().map(forecast))
                .value
        }
    }

    /// The expected size of the residual of a row of this weight.
    pub fn scale(&self, point: &Point, weight: f64) -> f64 {
        let (axes, root) = (&self.scaling.axes, weight.sqrt());
        let doubt = root * self.steady_share(point) * self.teams[0].predict(point, axes).doubt;
        self.noise
            .scale(self.noise.spread.predict(point, axes).value, doubt)
            / root
    }

    /// The weights of the steady team and of all that follows drift.
    pub fn weights(&self) -> [f64; 2] {
        let steady = if self.pace.is_dozing() {
            1.0
        } else {
            self.tracker.pool.weights()[0]
        };
        [steady, 1.0 - steady]
    }

    /// As [`predict`](Self::predict), for the row that is learnt next.
    pub fn play(&mut self, x: &[f64]) -> Round {
        let (point, axes) = (self.scaling.point(x), &self.scaling.axes);
        let mut plays = [self.teams[0].play(&point, axes); TEAMS];
        let blend = self.pace.watches(self.rounds).then(|| {
            for (play, team) in plays.iter_mut().zip(&mut self.teams).skip(1) {
                *play = team.play(&point, axes);
            }
            self.tracker
                .blend(&point, plays.map(|play| play.estimate.value))
        });
        let blended = blend.filter(|_| !self.is_settled(&point));
        Round {
            point,
            plays,
            blend,
            forecast: blended.map_or(plays[0].estimate.value, |blend| blend.value),
        }
    }

    /// Learns the row last played, for which the whole learner made the standard `prediction`.
    /// `y` and `weight` are in the user's units.
    pub fn learn(&mut self, x: &[f64], round: &Round, prediction: f64, y: f64, weight: f64) {
        self.rounds = self.rounds.saturating_add(1);
        let weight = self.scaling.standard_weight(weight);
        let root = weight.sqrt();
        let residual = Residual {
            value: root * (self.scaling.standard_target(y) - prediction),
            doubt: root * round.plays[0].estimate.doubt,
            steady_share: self.steady_share(&round.point),
            spread: self.noise.spread.play(&round.point, &self.scaling.axes),
            round: self.rounds,
        };
        self.scaling.observe(x);
        let point = self.scaling.point(x);
        let clipped = self.noise.learn(
            &residual,
            &point,
            &self.scaling.axes,
            &mut self.memory,
            root * prediction,
        );
        self.track(
            &point,
            round,
            limited(prediction + clipped.value / root),
            weight,
        );
        // The teams keep a row's sums for good, so they clip by lowering its weight. A lowered
        // target would stay wrong if the fault was the prediction's.
        let kept = if clipped.value == clipped.tame {
            1.0
        } else {
            (clipped.value / clipped.tame).powi(2)
        };
        let (target, weight) = (
            limited(prediction + clipped.tame / root),
            (kept * weight).max(LIMIT.recip()),
        );
        let playing = if round.blend.is_some() { TEAMS } else { 1 };
        for (team, play) in self.teams.iter_mut().zip(&round.plays).take(playing) {
            team.learn(
                &point,
                &self.scaling.axes,
                play,
                target,
                weight,
                &mut self.memory,
            );
        }
        self.pace.notice(
            clipped.value / clipped.scale,
            self.tracker.pool.weights()[0],
        );
        self.add_terms(&point, MEAN_SIZE * clipped.value / clipped.scale);
        self.memory.regulate();
        if self.memory.is_short() {
            for team in self.teams.iter_mut().chain([&mut self.noise.spread]) {
                team.thin(self.rounds, &mut self.memory);
            }
        }
    }

    /// Weighs the teams on a clipped target, and lets each forget.
    fn track(&mut self, point: &Point, round: &Round, target: f64, weight: f64) {
        let (axes, forecasts) = (
            &self.scaling.axes,
            round.plays.map(|play| play.estimate.value),
        );
        if let Some(blend) = &round.blend {
            self.tracker.weigh(
                &round.point,
                axes,
                blend,
                target,
                weight * (MEAN_SIZE / self.noise.size).powi(2),
            );
            let losses = forecasts.map(|forecast| 0.5 * weight * (target - forecast).powi(2));
            let gains =
                [0, 1].map(|team| (losses[team] - losses[team + 1]) / self.teams[team + 1].noise);
            let rates = self.pace.rates(gains, axes.len(), point.clocks != 0);
            self.teams
                .iter_mut()
                .zip(rates)
                .for_each(|(team, rate)| team.forget(rate));
        }
        self.tracker.remember(&round.point, forecasts, target);
    }

    /// Adds terms for inputs that are missing for the first time, or are found to act together.
    fn add_terms(&mut self, point: &Point, residual: f64) {
        let axes = &self.scaling.axes;
        while point.missing & !self.gaps != 0 {
            let input = (point.missing & !self.gaps).trailing_zeros();
            for team in self.teams.iter_mut().chain([&mut self.noise.spread]) {
                team.add_gap(input as usize, axes, &mut self.memory);
            }
            self.gaps |= 1 << input;
        }
        let screen = self.screen.as_mut();
        if let Some(inputs) = screen.and_then(|screen| screen.learn(point, residual, self.rounds)) {
            // The fast team has too few rows for more terms.
            for team in &mut self.teams[..TEAMS - 1] {
                team.add_interaction(inputs.clone(), axes, &mut self.memory);
            }
        }
    }
}
