//! Work on another thread, as a future.

use std::sync::{mpsc, Arc, Mutex};
use std::task::{Context, Poll, Waker};
use std::{boxed::Box, future::Future, mem, pin::Pin, thread, vec::Vec};

/// A value that will come once, and that any number of tasks may wait for.
#[derive(Clone)]
pub struct Promise<T>(Arc<Mutex<(Option<T>, Vec<Waker>)>>);

impl<T> Default for Promise<T> {
    fn default() -> Self {
        Self(Arc::new(Mutex::new((None, Vec::new()))))
    }
}

impl<T> Promise<T> {
    pub fn keep(&self, value: T) {
        let (_, waiting) = mem::replace(&mut *self.0.lock().unwrap(), (Some(value), Vec::new()));
        waiting.into_iter().for_each(Waker::wake);
    }
}

impl<T: Clone> Future for Promise<T> {
    type Output = T;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<T> {
        let (value, waiting) = &mut *self.0.lock().unwrap();
        if value.is_none() && !waiting.iter().any(|waker| waker.will_wake(context.waker())) {
            waiting.push(context.waker().clone());
        }
        value.clone().map_or(Poll::Pending, Poll::Ready)
    }
}

type Job = Box<dyn FnOnce() + Send>;

/// A thread that does jobs in turn, and ends when this is dropped.
pub struct Worker(Mutex<mpsc::Sender<Job>>);

impl Worker {
    pub fn start() -> Self {
        let (sender, jobs) = mpsc::channel::<Job>();
        thread::spawn(move || jobs.into_iter().for_each(|job| job()));
        Self(Mutex::new(sender))
    }

    pub fn run<T: Clone + Send + 'static>(
        &self,
        job: impl FnOnce() -> T + Send + 'static,
    ) -> Promise<T> {
        let promise = Promise::default();
        let result = promise.clone();
        self.0.lock().unwrap().send(Box::new(move || promise.keep(job()))).unwrap();
        result
    }
}
