//! Query objects and conditional rendering (OpenGL 4.6, sections 4.2, 4.3 and 10.9).
//!
//! A query is a count that queued work shares and adds to, and a fence behind the last of that work. The
//! result is available exactly when the fence is signalled, and reading it waits for no more than that.
//! Beginning a query makes a new count, so work from an earlier use of the name cannot add to it.

mod counter;

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use vertigl_caps::{Caps, Feature};
use vertigl_gl::{self as gl, GLenum, GLuint};
use vertigl_pipeline::{Fence, Queue, Statistics};

use crate::{GlError, Names, Result, Value, ensure, invalid_operation, invalid_value};
use counter::{Counter, check_index};

#[derive(Clone)]
pub(crate) struct Query {
    name: GLuint,
    target: GLenum,
    /// Queued draws share it and add to it. While a timer runs, it holds the starting time.
    count: Arc<AtomicU64>,
    /// Behind all that was queued when the query ended.
    end: Option<Fence>,
}

/// The query objects of a context.
pub struct Queries {
    caps: Caps,
    pub(crate) objects: Names<Query>,
    active: Vec<(Counter, Query)>,
    /// Those of `active` that are [`Counter::Pipeline`].
    statistics: Option<Arc<Statistics>>,
    /// Between `glBeginConditionalRender` and its end: whether to render.
    condition: Option<bool>,
}

impl Query {
    fn new(name: GLuint, target: GLenum) -> Self {
        Self { name, target, count: Arc::default(), end: None }
    }
}

impl Queries {
    pub(crate) fn new(caps: Caps) -> Self {
        Self { caps, objects: Names::default(), active: Vec::new(), statistics: None, condition: None }
    }

    pub fn generate(&mut self, names: &mut [GLuint]) -> Result {
        self.objects.generate(names)
    }

    pub fn is_query(&self, name: GLuint) -> bool {
        self.objects.contains(name)
    }

    /// Deleting an active query ends it.
    pub fn delete(&mut self, names: &[GLuint]) {
        for &name in names {
            self.objects.remove(name);
            self.deactivate(|_, query| query.name == name);
        }
    }

    fn active(&self, counter: Counter) -> Option<&Query> {
        self.active.iter().find(|(measured, _)| *measured == counter).map(|(_, query)| query)
    }

    fn deactivate(&mut self, is_meant: impl Fn(Counter, &Query) -> bool) -> Option<Query> {
        let position = self.active.iter().position(|(counter, query)| is_meant(*counter, query))?;
        let (counter, query) = self.active.swap_remove(position);
        self.follow_change(counter);
        Some(query)
    }

    /// Call this when a query has begun or ended.
    fn follow_change(&mut self, counter: Counter) {
        if matches!(counter, Counter::Pipeline(_)) {
            let counts = Vec::from_iter(self.active.iter().filter_map(|(counter, query)| match counter {
                Counter::Pipeline(statistic) => Some((*statistic, query.count.clone())),
                _ => None,
            }));
            self.statistics = (!counts.is_empty()).then(|| Arc::new(Statistics(counts)));
        }
    }

    /// The count of the active occlusion query.
    pub(crate) fn samples_passed(&self) -> Option<Arc<AtomicU64>> {
        self.active(Counter::Samples).map(|query| query.count.clone())
    }

    /// The counts that the stages add to, if any query takes one.
    pub(crate) fn statistics(&self) -> Option<&Arc<Statistics>> {
        self.statistics.as_ref()
    }

    /// Counts the primitives of a stream that transform feedback wrote, and those that did not fit.
    pub(crate) fn count_captured(&self, stream: usize, written: usize, dropped: usize) {
        for (counter, query) in &self.active {
            let amount = match *counter {
                Counter::PrimitivesWritten { stream: own } if own == stream => written,
                Counter::Overflow { stream: own } if own.is_none_or(|own| own == stream) => dropped,
                _ => continue,
            };
            query.count.fetch_add(amount as u64, Ordering::Relaxed);
        }
    }

    fn check_idle(&self, name: GLuint) -> Result {
        let is_active = self.active.iter().any(|(_, query)| query.name == name);
        ensure!(!is_active, INVALID_OPERATION, "query {name} is active");
        Ok(())
    }

    /// Once all earlier commands are complete, makes a count the time since what it holds.
    fn take_time(&mut self, queue: &Queue, query: &Query) {
        let count = query.count.clone();

        queue.when_complete(move || count.store(now() - count.load(Ordering::Relaxed), Ordering::Relaxed));
    }

    /// The result is available when the queue comes to this point.
    fn conclude(&mut self, queue: &Queue, query: Query) {
        self.objects.insert(query.name, Query { end: Some(queue.fence()), ..query });
    }

    pub fn create(&mut self, target: GLenum, names: &mut [GLuint]) -> Result {
        if target != gl::TIMESTAMP {
            Counter::new(&self.caps, target, 0)?;
        }
        self.objects.create_all(names, size_of::<AtomicU64>(), |name| Query::new(name, target))
    }

    /// Whether `name` may start to measure `target`.
    fn check_reusable(&self, name: GLuint, target: GLenum) -> Result {
        let objects = &self.objects;
        let is_known = objects.is_used(name) || (name != 0 && self.caps.has(Feature::UserQueryNames));
        ensure!(is_known, INVALID_OPERATION, "{name} did not come from glGenQueries");
        let own = objects.get(name).map_or(target, |query| query.target);
        ensure!(own == target, INVALID_OPERATION, "query {name} measures {}", gl::name(own));
        self.check_idle(name)
    }

    pub fn begin(&mut self, queue: &Queue, target: GLenum, index: GLuint, name: GLuint) -> Result {
        let counter = Counter::new(&self.caps, target, index)?;
        let is_free = self.active(counter).is_none();
        ensure!(is_free, INVALID_OPERATION, "a query of that kind is already active");
        self.check_reusable(name, target)?;
        let query = Query::new(name, target);
        if counter == Counter::Time {
            self.take_time(queue, &query);
        }
        self.objects.insert(name, query.clone());
        self.active.push((counter, query));
        self.follow_change(counter);
        Ok(())
    }

    pub fn end(&mut self, queue: &Queue, target: GLenum, index: GLuint) -> Result {
        let counter = Counter::new(&self.caps, target, index)?;
        let query = self.deactivate(|measured, query| measured == counter && query.target == target);
        let query = query.ok_or_else(|| invalid_operation!("no query of {} is active", gl::name(target)))?;
        if counter == Counter::Time {
            self.take_time(queue, &query);
        }
        self.conclude(queue, query);
        Ok(())
    }

    pub fn record_timestamp(&mut self, queue: &Queue, name: GLuint, target: GLenum) -> Result {
        if target != gl::TIMESTAMP {
            return Err(GlError::bad_enum("counter", target));
        }
        ensure!(self.objects.is_used(name), INVALID_OPERATION, "{name} did not come from glGenQueries");
        self.check_reusable(name, target)?;
        let query = Query::new(name, target);
        self.take_time(queue, &query);
        self.conclude(queue, query);
        Ok(())
    }

    /// `glGetQueryIndexediv`.
    pub fn target_parameter(&self, target: GLenum, index: GLuint, pname: GLenum) -> Result<Value> {
        let active = match target {
            gl::TIMESTAMP if self.caps.has(Feature::TimerQuery) => {
                check_index(target, index, 1).map(|()| None)?
            }
            _ => self.active(Counter::new(&self.caps, target, index)?),
        };
        Ok(match pname {
            gl::CURRENT_QUERY => {
                active.filter(|query| query.target == target).map_or(0, |query| query.name).into()
            }
            gl::QUERY_COUNTER_BITS if is_boolean(target) => 1.into(),
            gl::QUERY_COUNTER_BITS => 64.into(),
            _ => return Err(GlError::bad_enum("query parameter", pname)),
        })
    }

    /// `glGetQueryObject*v`. The answer is empty if it is a result that must not be waited for.
    pub fn object_parameter(&mut self, queue: &Queue, name: GLuint, pname: GLenum) -> Result<Value> {
        let query = self.objects.get(name).ok_or_else(|| invalid_operation!("{name} is not a query"))?;
        self.check_idle(name)?;
        Ok(match pname {
            gl::QUERY_RESULT => (self.result(queue, query) as i64).into(),
            gl::QUERY_RESULT_NO_WAIT if self.caps.has(Feature::QueryBuffer) => {
                let is_available = self.is_available_within(queue, query, Duration::ZERO);
                is_available.then(|| self.result(queue, query) as i64).as_slice().into()
            }
            gl::QUERY_RESULT_AVAILABLE => self.is_available_within(queue, query, Duration::ZERO).into(),
            gl::QUERY_TARGET => query.target.into(),
            _ => return Err(GlError::bad_enum("query object parameter", pname)),
        })
    }

    /// The same, for a buffer. Commands write buffers in order, so by then the query is complete.
    pub fn completed_parameter(&mut self, queue: &Queue, name: GLuint, pname: GLenum) -> Result<Value> {
        if matches!(pname, gl::QUERY_RESULT_AVAILABLE | gl::QUERY_RESULT_NO_WAIT) {
            self.object_parameter(queue, name, gl::QUERY_RESULT)?;
        }
        self.object_parameter(queue, name, pname)
    }

    fn is_available_within(&self, queue: &Queue, query: &Query, timeout: Duration) -> bool {
        query.end.as_ref().is_none_or(|end| queue.wait(end, timeout))
    }

    fn result(&self, queue: &Queue, query: &Query) -> u64 {
        self.is_available_within(queue, query, Duration::MAX);
        let count = query.count.load(Ordering::Acquire);
        if is_boolean(query.target) { count.min(1) } else { count }
    }

    /// Every mode waits for the query, which the specification allows.
    pub fn begin_conditional_render(&mut self, queue: &Queue, name: GLuint, mode: GLenum) -> Result {
        ensure!(self.condition.is_none(), INVALID_OPERATION, "conditional rendering is already on");
        let query = self.objects.get(name).ok_or_else(|| invalid_value!("{name} is not a query"))?;
        let is_inverted = match mode {
            gl::QUERY_WAIT..=gl::QUERY_BY_REGION_NO_WAIT => false,
            gl::QUERY_WAIT_INVERTED..=gl::QUERY_BY_REGION_NO_WAIT_INVERTED
                if self.caps.has(Feature::ConditionalRenderInverted) =>
            {
                true
            }
            _ => return Err(GlError::bad_enum("mode", mode)),
        };
        let counter = Counter::new(&self.caps, query.target, 0);
        let is_condition = matches!(counter, Ok(Counter::Samples | Counter::Overflow { .. }));
        ensure!(is_condition, INVALID_OPERATION, "query {name} measures neither samples nor overflow");
        self.check_idle(name)?;
        self.condition = Some((self.result(queue, query) == 0) == is_inverted);
        Ok(())
    }

    pub fn end_conditional_render(&mut self) -> Result {
        self.condition.take().map(drop).ok_or_else(|| invalid_operation!("conditional rendering is off"))
    }

    /// False while conditional rendering discards draws, and with them clears and blits (OpenGL 4.6, section
    /// 2.4).
    #[inline]
    pub(crate) fn should_render(&self) -> bool {
        self.condition != Some(false)
    }

    pub(crate) fn state(&self, pname: GLenum) -> Option<Value> {
        (pname == gl::TIMESTAMP && self.caps.has(Feature::TimerQuery)).then(|| (now() as i64).into())
    }
}

/// Nanoseconds since the first use. Never 0, which programs take for a missing timer.
fn now() -> u64 {
    static EPOCH: OnceLock<Instant> = OnceLock::new();
    EPOCH.get_or_init(Instant::now).elapsed().as_nanos() as u64 + 1
}

fn is_boolean(target: GLenum) -> bool {
    matches!(
        target,
        gl::ANY_SAMPLES_PASSED
            | gl::ANY_SAMPLES_PASSED_CONSERVATIVE
            | gl::TRANSFORM_FEEDBACK_OVERFLOW
            | gl::TRANSFORM_FEEDBACK_STREAM_OVERFLOW
    )
}
