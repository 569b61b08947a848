//! An executor with one thread, as component manager may have.

use super::zx;
use std::task::{Context, Poll, Wake};
use std::{cell::RefCell, future::Future, pin::Pin, sync::Arc};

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

struct NoWaker;

impl Wake for NoWaker {
    fn wake(self: Arc<Self>) {}
}

/// Run a future, and then the tasks until they have nothing to do. A deadlock is a panic.
pub fn run<T>(future: impl Future<Output = T>) -> T {
    let (mut future, mut result, waker) = (Box::pin(future), None, Arc::new(NoWaker).into());
    let context = &mut Context::from_waker(&waker);
    loop {
        let before = zx::events();
        if result.is_none() {
            if let Poll::Ready(value) = future.as_mut().poll(context) {
                result = Some(value);
            }
        }
        let mut waiting = JOBS.with(RefCell::take);
        waiting.retain_mut(|job| job.as_mut().poll(context).is_pending());
        JOBS.with(|jobs| jobs.borrow_mut().append(&mut waiting));
        if zx::events() == before {
            return result.expect("deadlock");
        }
    }
}

#[derive(Debug)]
pub struct Channel(zx::Channel);

impl Channel {
    pub fn from_channel(channel: zx::Channel) -> Self {
        Self(channel)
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
