//! HiGHS, through its C interface: only that has the callbacks for better solutions and for interrupts.
#![expect(unsafe_code, reason = "this file is the one door to a C library")]

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::{NonNull, null_mut};
use std::sync::atomic::{AtomicBool, Ordering};

use highs_sys::{self as sys, HighsCallbackDataIn, HighsCallbackDataOut, HighsInt};

use super::{Found, Job, Model, Relation};

/// On a normalised objective, this is at most a billionth of the largest coefficient.
const ABSOLUTE_GAP: f64 = 5e-7;

pub(super) fn maximise(model: &Model, job: &Job) -> Result<(), String> {
    let highs = Highs::new()?;
    highs.set_count(c"threads", job.threads as u64)?;
    highs.set_count(c"random_seed", job.seed % HighsInt::MAX as u64)?;
    job.node_limit.map_or(Ok(()), |nodes| highs.set_count(c"mip_max_nodes", nodes))?;
    job.time_limit.map_or(Ok(()), |limit| highs.set_figure(c"time_limit", limit.as_secs_f64()))?;
    highs.load(model)?;
    highs.run_with(&Listener { model, job, gave_start: AtomicBool::new(false) })?;

    let status = highs.status();
    if let Some(values) = highs.solution(model.columns.len()) {
        job.report(Found::Solution(values));
    }
    let stopped = [
        sys::MODEL_STATUS_REACHED_TIME_LIMIT,
        sys::MODEL_STATUS_REACHED_INTERRUPT,
        sys::MODEL_STATUS_REACHED_SOLUTION_LIMIT,
    ];
    if status != sys::MODEL_STATUS_OPTIMAL && !stopped.contains(&status) {
        return Err(format!("its model status is {status}"));
    }
    // A model with no integers has no dual bound, and one that ran out of time may never have set it.
    let is_mixed = model.columns.iter().any(|column| column.integer);
    if is_mixed && matches!(status, sys::MODEL_STATUS_OPTIMAL | sys::MODEL_STATUS_REACHED_SOLUTION_LIMIT) {
        job.report(Found::Bound(highs.figure(c"mip_dual_bound")? + ABSOLUTE_GAP));
    } else if status == sys::MODEL_STATUS_OPTIMAL {
        job.report(Found::Bound(highs.figure(c"objective_function_value")?));
    }
    Ok(())
}

/// The optimum of the model in an LP or MPS file.
#[cfg(test)]
pub(crate) fn solve_file(path: &std::path::Path) -> Result<f64, String> {
    let highs = Highs::new()?;
    highs.set_figure(c"mip_abs_gap", 1e-9)?;
    let path = std::ffi::CString::new(path.as_os_str().as_encoded_bytes()).map_err(|error| error.to_string())?;
    // SAFETY: the instance is live, and the path ends in a null.
    check(unsafe { sys::Highs_readModel(highs.0.as_ptr(), path.as_ptr()) }, "read the file")?;
    // SAFETY: the instance is live.
    check(unsafe { sys::Highs_run(highs.0.as_ptr()) }, "solve the model")?;
    match highs.status() {
        sys::MODEL_STATUS_OPTIMAL => highs.figure(c"objective_function_value"),
        status => Err(format!("its model status is {status}")),
    }
}

fn check(status: HighsInt, action: &str) -> Result<(), String> {
    if status == sys::STATUS_ERROR { Err(format!("it could not {action}")) } else { Ok(()) }
}

/// A live instance, which is silent and solves to the end.
struct Highs(NonNull<c_void>);

impl Highs {
    fn new() -> Result<Self, String> {
        // SAFETY: it has no precondition.
        let highs = Self(NonNull::new(unsafe { sys::Highs_create() }).ok_or("it could not start")?);
        // SAFETY: the instance is live, and the name ends in a null.
        check(unsafe { sys::Highs_setBoolOptionValue(highs.0.as_ptr(), c"output_flag".as_ptr(), 0) }, "keep quiet")?;
        highs.set_figure(c"mip_rel_gap", 0.0)?;
        highs.set_figure(c"mip_abs_gap", ABSOLUTE_GAP)?;
        Ok(highs)
    }

    fn set_figure(&self, name: &CStr, value: f64) -> Result<(), String> {
        // SAFETY: the instance is live, and the name ends in a null.
        check(unsafe { sys::Highs_setDoubleOptionValue(self.0.as_ptr(), name.as_ptr(), value) }, "set an option")
    }

    fn set_count(&self, name: &CStr, value: u64) -> Result<(), String> {
        let value = HighsInt::try_from(value).unwrap_or(HighsInt::MAX);
        // SAFETY: the instance is live, and the name ends in a null.
        check(unsafe { sys::Highs_setIntOptionValue(self.0.as_ptr(), name.as_ptr(), value) }, "set an option")
    }

    fn load(&self, model: &Model) -> Result<(), String> {
        let (columns, rows) = (&model.columns, &model.rows);
        let terms = || rows.iter().flat_map(|row| &row.terms);
        let size = |count: usize| HighsInt::try_from(count).map_err(|_| "the model is too large");
        let (column_count, row_count, term_count) = (size(columns.len())?, size(rows.len())?, size(terms().count())?);

        let of_columns = |figure: fn(&super::Column) -> f64| columns.iter().map(figure).collect::<Vec<f64>>();
        let objective = of_columns(|column| column.objective);
        let (lower, upper) = (of_columns(|column| column.lower), of_columns(|column| column.upper));
        let integrality: Vec<HighsInt> = columns.iter().map(|column| column.integer.into()).collect();
        let sides = |open: Relation, infinity: f64| -> Vec<f64> {
            rows.iter().map(|row| if row.relation == open { infinity } else { row.right_side }).collect()
        };
        let row_lower = sides(Relation::AtMost, f64::NEG_INFINITY);
        let row_upper = sides(Relation::AtLeast, f64::INFINITY);
        let mut first_term: Vec<HighsInt> = vec![0];
        rows.iter().for_each(|row| first_term.push(first_term[first_term.len() - 1] + row.terms.len() as HighsInt));
        let (indices, coefficients): (Vec<HighsInt>, Vec<f64>) =
            terms().map(|&(variable, coefficient)| (variable.0 as HighsInt, coefficient)).unzip();

        // SAFETY: the instance is live, each array has the length that its count gives, and HiGHS copies them.
        let loaded = unsafe {
            sys::Highs_passMip(
                self.0.as_ptr(),
                column_count,
                row_count,
                term_count,
                sys::MATRIX_FORMAT_ROW_WISE,
                sys::OBJECTIVE_SENSE_MAXIMIZE,
                0.0,
                objective.as_ptr(),
                lower.as_ptr(),
                upper.as_ptr(),
                row_lower.as_ptr(),
                row_upper.as_ptr(),
                first_term.as_ptr(),
                indices.as_ptr(),
                coefficients.as_ptr(),
                integrality.as_ptr(),
            )
        };
        check(loaded, "take the model")
    }

    fn run_with(&self, listener: &Listener) -> Result<(), String> {
        let callbacks = [
            sys::kHighsCallbackSimplexInterrupt,
            sys::kHighsCallbackMipImprovingSolution,
            sys::kHighsCallbackMipInterrupt,
            sys::kHighsCallbackCallbackMipUserSolution,
        ];
        let highs = self.0.as_ptr();
        // SAFETY: the instance is live. It calls back only during the run, which the listener outlives.
        unsafe {
            let listener = std::ptr::from_ref(listener).cast_mut().cast();
            check(sys::Highs_setCallback(highs, Some(on_callback), listener), "set a callback")?;
            callbacks.iter().try_for_each(|&kind| check(sys::Highs_startCallback(highs, kind), "set a callback"))?;
            check(sys::Highs_run(highs), "solve the model")
        }
    }

    fn status(&self) -> HighsInt {
        // SAFETY: the instance is live.
        unsafe { sys::Highs_getModelStatus(self.0.as_ptr()) }
    }

    fn figure(&self, name: &CStr) -> Result<f64, String> {
        let mut value = f64::NAN;
        // SAFETY: the instance is live, the name ends in a null, and one figure is written.
        check(
            unsafe { sys::Highs_getDoubleInfoValue(self.0.as_ptr(), name.as_ptr(), &raw mut value) },
            "give a result",
        )?;
        Ok(value)
    }

    /// `columns` is the count of the model that was loaded.
    fn solution(&self, columns: usize) -> Option<Vec<f64>> {
        let (highs, mut status, mut values) = (self.0.as_ptr(), sys::SOLUTION_STATUS_NONE, vec![0.0; columns]);
        // SAFETY: the instance is live, `values` has room for every column, and the other arrays may be null.
        let fetched = unsafe {
            sys::Highs_getIntInfoValue(highs, c"primal_solution_status".as_ptr(), &raw mut status);
            status == sys::SOLUTION_STATUS_FEASIBLE
                && sys::Highs_getSolution(highs, values.as_mut_ptr(), null_mut(), null_mut(), null_mut())
                    == sys::STATUS_OK
        };
        fetched.then_some(values)
    }
}

impl Drop for Highs {
    fn drop(&mut self) {
        // SAFETY: the instance is live and never used again. The scheduler belongs to this thread, and is idle.
        unsafe {
            sys::Highs_destroy(self.0.as_ptr());
            sys::Highs_resetGlobalScheduler(1);
        }
    }
}

/// What the callback works with.
struct Listener<'a> {
    model: &'a Model,
    job: &'a Job,
    gave_start: AtomicBool,
}

unsafe extern "C" fn on_callback(
    kind: c_int,
    _message: *const c_char,
    output: *const HighsCallbackDataOut,
    input: *mut HighsCallbackDataIn,
    listener: *mut c_void,
) {
    // SAFETY: HiGHS passes its own structs, which live for this call, and the `Listener`, which threads may share.
    let pointers = unsafe { (output.as_ref(), input.as_mut(), listener.cast::<Listener>().as_ref()) };
    let (Some(output), Some(input), Some(Listener { model, job, gave_start })) = pointers else { return };
    match kind {
        sys::kHighsCallbackMipImprovingSolution if !output.mip_solution.is_null() => {
            // SAFETY: HiGHS gives the solution's length with it.
            let values = unsafe { std::slice::from_raw_parts(output.mip_solution, output.mip_solution_size as usize) };
            job.report(Found::Solution(values.to_vec()));
        }
        // Not by `Highs_setSolution`: where presolve improves such a start, HiGHS 1.16 returns the old solution with
        // the new objective.
        sys::kHighsCallbackCallbackMipUserSolution
            if !input.user_solution.is_null() && !gave_start.swap(true, Ordering::Relaxed) =>
        {
            // SAFETY: HiGHS gives the room's length with it.
            let room =
                unsafe { std::slice::from_raw_parts_mut(input.user_solution, input.user_solution_size as usize) };
            room.iter_mut().zip(&model.columns).for_each(|(value, column)| *value = column.start);
            input.user_has_solution = 1;
        }
        sys::kHighsCallbackMipInterrupt => {
            job.report(Found::Bound(output.mip_dual_bound + ABSOLUTE_GAP));
            input.user_interrupt = job.stop.is_cancelled().into();
        }
        sys::kHighsCallbackSimplexInterrupt => input.user_interrupt = job.stop.is_cancelled().into(),
        _ => {}
    }
}
