//! A mixed-integer linear program, free of any solver.

/// Floating-point solvers are trusted while no row's coefficients differ by more than this factor.
const TRUSTED_SPREAD: f64 = 1e6;
/// The solvers' tolerances are absolute, so the objective is scaled until its largest coefficient is this.
const LARGEST_COEFFICIENT: f64 = 1e3;

/// Whether more of the objective is better, or less.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sense {
    Maximise,
    Minimise,
}

/// How a row's sum stands to its right-hand side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    AtMost,
    Equal,
    AtLeast,
}

/// A variable, by its place in its model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Variable(pub(super) usize);

impl Variable {
    /// Whether a solution sets this binary variable.
    pub fn is_set(self, values: &[f64]) -> bool {
        values[self.0] > 0.5
    }
}

/// All that a model knows of a variable. Its bounds are finite.
#[derive(Clone, Debug)]
pub(crate) struct Column {
    /// Letters, digits and `_`, as files need it.
    pub name: String,
    pub objective: f64,
    pub lower: f64,
    pub upper: f64,
    pub integer: bool,
    /// Its value in the solution to start from. Solvers ignore a start that breaks a row.
    pub start: f64,
}

impl Column {
    /// Any value from 0 to 1.
    pub fn share(name: String, objective: f64, start: f64) -> Self {
        Self { name, objective, lower: 0.0, upper: 1.0, integer: false, start }
    }

    /// 0 or 1.
    pub fn binary(name: String, objective: f64, start: bool) -> Self {
        Self { integer: true, ..Self::share(name, objective, f64::from(start)) }
    }

    /// Holds it at its upper bound if `fixed`.
    pub fn full_if(self, fixed: bool) -> Self {
        if fixed { Self { lower: self.upper, start: self.upper, ..self } } else { self }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Row {
    pub name: String,
    pub terms: Vec<(Variable, f64)>,
    pub relation: Relation,
    pub right_side: f64,
}

impl Row {
    /// The least and the greatest size of a coefficient.
    fn extremes(&self) -> (f64, f64) {
        let sizes = self.terms.iter().map(|(_, coefficient)| coefficient.abs());
        sizes.fold((f64::INFINITY, 0.0), |(least, most), size| (least.min(size), most.max(size)))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Model {
    /// Lines for the head of a file.
    pub comments: Vec<String>,
    /// The part of the objective that no variable changes.
    pub constant: f64,
    pub(super) sense: Sense,
    pub(super) columns: Vec<Column>,
    pub(super) rows: Vec<Row>,
}

impl Model {
    pub fn new(sense: Sense) -> Self {
        Self { comments: Vec::new(), constant: 0.0, sense, columns: Vec::new(), rows: Vec::new() }
    }

    pub fn add_column(&mut self, column: Column) -> Variable {
        self.columns.push(column);
        Variable(self.columns.len() - 1)
    }

    /// No variable may come twice. A row with no terms is left out, so it must hold.
    pub fn add_row(
        &mut self,
        name: String,
        terms: impl IntoIterator<Item = (Variable, f64)>,
        relation: Relation,
        right_side: f64,
    ) {
        let terms: Vec<_> = terms.into_iter().filter(|&(_, coefficient)| coefficient != 0.0).collect();
        if !terms.is_empty() {
            self.rows.push(Row { name, terms, relation, right_side });
        }
    }

    /// Whether a solver's bound on it counts as a proof.
    pub(super) fn is_well_scaled(&self) -> bool {
        self.rows.iter().map(Row::extremes).all(|(least, most)| most <= TRUSTED_SPREAD * least)
    }

    /// Turns it into a maximisation with figures that suit a solver, and gives the factor on the objective.
    pub(super) fn normalise(&mut self) -> f64 {
        // Powers of two change no digits.
        let power_of_two = |figure: f64| figure.log2().round().clamp(-200.0, 200.0).exp2();
        for row in &mut self.rows {
            let (least, most) = row.extremes();
            let middle = power_of_two((least * most).sqrt());
            row.terms.iter_mut().for_each(|(_, coefficient)| *coefficient /= middle);
            row.right_side /= middle;
        }
        let largest = self.columns.iter().map(|column| column.objective.abs()).fold(0.0, f64::max);
        let factor = power_of_two(LARGEST_COEFFICIENT / largest);
        let sign = if self.sense == Sense::Maximise { 1.0 } else { -1.0 };
        self.columns.iter_mut().for_each(|column| column.objective *= sign * factor);
        (self.sense, self.constant) = (Sense::Maximise, sign * self.constant);
        factor
    }
}
