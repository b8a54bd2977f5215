//! Who does the work, and when: the queue of draws, the jobs cut from it, and the threads.

mod job;
mod pool;
mod renderer;
mod split;

pub use pool::thread_count;
pub use renderer::Renderer;

/// One thread's working memory, kept between tasks.
#[derive(Default)]
pub(crate) struct Workspace {
    geometry: crate::geometry::Workspace,
    tile: crate::tile::Workspace,
}
