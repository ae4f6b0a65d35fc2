//! What the page calls. It writes a request into `buffer`, calls `respond`, and reads the reply there.

#![allow(unsafe_code, reason = "an exported name is an unsafe attribute")]

use std::cell::RefCell;

use crate::Session;

thread_local! {
    static BUFFER: RefCell<Vec<u8>> = RefCell::default();
    static SESSION: RefCell<Session> = RefCell::default();
}

/// Where the buffer is, once it has this length.
#[unsafe(no_mangle)]
extern "C" fn buffer(length: usize) -> *mut u8 {
    BUFFER.with_borrow_mut(|buffer| {
        buffer.resize(length, 0);
        buffer.as_mut_ptr()
    })
}

/// Puts the reply in place of the request, and returns its length.
#[unsafe(no_mangle)]
extern "C" fn respond() -> usize {
    BUFFER.with_borrow_mut(|buffer| {
        let request = String::from_utf8_lossy(buffer);
        *buffer = SESSION.with_borrow_mut(|session| session.respond(&request)).into_bytes();
        buffer.len()
    })
}
