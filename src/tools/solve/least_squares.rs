//! Least squares in a dozen unknowns: linear, and by Levenberg and Marquardt's method.

/// The normal equations of a linear problem, each row with its right-hand side last.
#[derive(Clone)]
pub struct NormalEquations(Vec<Vec<f64>>);

impl NormalEquations {
    pub fn new(unknowns: usize) -> Self {
        Self(vec![vec![0.0; unknowns + 1]; unknowns])
    }

    /// Adds the equation `factors . x = value`.
    pub fn add(&mut self, factors: &[f64], value: f64) {
        for (row, factor) in self.0.iter_mut().zip(factors) {
            row.iter_mut().zip(factors.iter().chain([&value])).for_each(|(sum, other)| *sum += factor * other);
        }
    }

    /// By Gauss-Jordan elimination, which needs no pivoting for such a matrix. `damping` makes the answer
    /// smaller and safer. `None` if the equations do not fix it.
    pub fn solve(mut self, damping: f64) -> Option<Vec<f64>> {
        for (index, row) in self.0.iter_mut().enumerate() {
            row[index] *= 1.0 + damping;
        }
        for index in 0..self.0.len() {
            let pivot: Vec<f64> = self.0[index].iter().map(|value| value / self.0[index][index]).collect();
            for row in &mut self.0 {
                let factor = row[index];
                row.iter_mut().zip(&pivot).for_each(|(value, pivot)| *value -= factor * pivot);
            }
            self.0[index] = pivot;
        }
        self.0.iter().map(|row| row.last().copied().filter(|value| value.is_finite())).collect()
    }
}

pub fn sum_of_squares(errors: &[f64]) -> f64 {
    errors.iter().map(|error| error * error).sum()
}

/// Moves the `free` ones of `unknowns`, which are about 1 in size, to where `errors_of` is least.
pub fn minimize<const N: usize>(
    mut unknowns: [f64; N],
    free: &[usize],
    errors_of: impl Fn(&[f64; N]) -> Vec<f64>,
) -> [f64; N] {
    const NUDGE: f64 = 1e-7;
    const MOST_STEPS: usize = 200;
    const FIRST_DAMPING: f64 = 1e-3;
    const LEAST_DAMPING: f64 = 1e-12;
    const MOST_DAMPING: f64 = 1e9;
    /// The search ends when a step takes less than this share off the sum of squares.
    const LEAST_GAIN: f64 = 1e-10;
    let (mut errors, mut damping) = (errors_of(&unknowns), FIRST_DAMPING);
    for _ in 0..MOST_STEPS {
        // The errors are nearly linear close by, and their slopes come from a nudge to each unknown.
        let nudged = |&index: &usize| {
            let mut nudged = unknowns;
            nudged[index] += NUDGE;
            errors_of(&nudged)
        };
        let after: Vec<Vec<f64>> = free.iter().map(nudged).collect();
        let mut equations = NormalEquations::new(free.len());
        for (row, error) in errors.iter().enumerate() {
            let slopes: Vec<f64> = after.iter().map(|after| (after[row] - error) / NUDGE).collect();
            equations.add(&slopes, -error);
        }

        // More damping gives a shorter step, so it grows until a step helps.
        let before = sum_of_squares(&errors);
        while sum_of_squares(&errors) >= before && damping < MOST_DAMPING {
            let mut trial = unknowns;
            for (&index, step) in free.iter().zip(equations.clone().solve(damping).unwrap_or_default()) {
                trial[index] += step;
            }
            let trial_errors = errors_of(&trial);
            if sum_of_squares(&trial_errors) < before {
                (unknowns, errors, damping) = (trial, trial_errors, (damping / 10.0).max(LEAST_DAMPING));
            } else {
                damping *= 10.0;
            }
        }
        if sum_of_squares(&errors) >= (1.0 - LEAST_GAIN) * before {
            break;
        }
    }
    unknowns
}
