//! An executor with one thread, as component manager may have.

use super::zx;
use std::task::{Context, Poll, Wake};
use std::time::{Duration, Instant};
use std::{cell::RefCell, future::Future, pin::Pin, sync::Arc, thread};

type Job = Pin<Box<dyn Future<Output = ()> + Send>>;

thread_local!(static JOBS: RefCell<Vec<Job>> = RefCell::default());

pub struct Task(Job);

impl Task {
    pub fn spawn(future: impl Future<Output = ()> + Send + 'static) -> Self {
        Self(Box::pin(future))
    }

    pub fn detach(self) {
        JOBS.with(|jobs| jobs.borrow_mut().push(self.0));
        zx::note_event();
    }
}

/// Only another thread needs it: a change to a channel shows in `zx::events`.
struct Unparker(thread::Thread);

impl Wake for Unparker {
    fn wake(self: Arc<Self>) {
        self.0.unpark();
    }
}

/// Run a future, and then the tasks until they have nothing to do. A deadlock is a panic.
pub fn run<T>(future: impl Future<Output = T>) -> T {
    let (mut future, mut result) = (Box::pin(future), None);
    let waker = Arc::new(Unparker(thread::current())).into();
    let context = &mut Context::from_waker(&waker);
    let deadline = Instant::now() + Duration::from_secs(60);
    loop {
        let before = zx::events();
        if result.is_none() {
            if let Poll::Ready(value) = future.as_mut().poll(context) {
                result = Some(value);
            }
        }
        let mut waiting = JOBS.with(RefCell::take);
        let count = waiting.len();
        waiting.retain_mut(|job| job.as_mut().poll(context).is_pending());
        let is_idle = zx::events() == before && waiting.len() == count;
        JOBS.with(|jobs| jobs.borrow_mut().append(&mut waiting));
        if is_idle {
            if let Some(value) = result {
                return value;
            }
            assert!(Instant::now() < deadline, "deadlock");
            thread::park_timeout(Duration::from_secs(1));
        }
    }
}

struct Until<F>(F);

impl<F: FnMut() -> bool + Unpin> Future for Until<F> {
    type Output = ();

    fn poll(mut self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<()> {
        if (self.0)() {
            Poll::Ready(())
        } else {
            Poll::Pending
        }
    }
}

/// Only the stand-in has this.
pub fn run_until(condition: impl FnMut() -> bool + Unpin) {
    run(Until(condition));
}

pub struct OnSignals;

impl OnSignals {
    /// It takes any signals for those of a channel that has a message or no peer.
    #[allow(clippy::new_ret_no_self)]
    pub async fn new(channel: &zx::NullableHandle, _: zx::Signals) -> Result<(), zx::Status> {
        Until(|| channel.is_readable_or_closed()).await;
        Ok(())
    }
}

#[derive(Debug)]
pub struct Channel(zx::Channel);

impl Channel {
    pub fn from_channel(channel: zx::Channel) -> Self {
        Self(channel)
    }

    pub fn into_zx_channel(self) -> zx::Channel {
        self.0
    }

    pub fn recv_msg<'a>(&'a self, buffer: &'a mut zx::MessageBuf) -> RecvMsg<'a> {
        RecvMsg(&self.0, buffer)
    }

    pub fn write(
        &self,
        bytes: &[u8],
        handles: &mut [zx::NullableHandle],
    ) -> Result<(), zx::Status> {
        self.0.write(bytes, handles)
    }
}

pub struct RecvMsg<'a>(&'a zx::Channel, &'a mut zx::MessageBuf);

impl Future for RecvMsg<'_> {
    type Output = Result<(), zx::Status>;

    fn poll(mut self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<Self::Output> {
        match self.0.read() {
            Err(zx::Status::SHOULD_WAIT) => Poll::Pending,
            result => Poll::Ready(result.map(|message| *self.1 = message)),
        }
    }
}
