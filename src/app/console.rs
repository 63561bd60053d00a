//! The console that Windows opens for a program that is started from the desktop.
//!
//! The program stays a console program, so that a shell waits for a subcommand, shows its output and gets its status.
//! The price is that the console shows for a moment before the window does.

use windows_sys::Win32::System::Console::{
    FreeConsole, GetConsoleProcessList, STD_ERROR_HANDLE, STD_INPUT_HANDLE, STD_OUTPUT_HANDLE, SetStdHandle,
};

/// Closes the console, unless a shell shares it.
#[allow(unsafe_code, reason = "the standard library has no way to leave a console")]
pub fn close_if_unshared() {
    let mut process = 0;
    // SAFETY: the list has room for the one id that is asked for, and nothing holds a standard handle yet.
    unsafe {
        if GetConsoleProcessList(&raw mut process, 1) == 1 && FreeConsole() != 0 {
            // Their numbers may go to other files. Output to a null handle is dropped.
            for handle in [STD_INPUT_HANDLE, STD_OUTPUT_HANDLE, STD_ERROR_HANDLE] {
                SetStdHandle(handle, std::ptr::null_mut());
            }
        }
    }
}
