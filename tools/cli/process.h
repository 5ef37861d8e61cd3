// The command's standard streams and signals.
#pragma once

#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "tools/service/options.h"

namespace kith::cli {

/// Thrown when nobody reads standard output any more. The command then ends quietly.
struct OutputClosed {};

/// Writes every byte to a file descriptor. Returns errno, or 0.
int write_all(int file, std::string_view bytes);

/// Results go to standard output, through a buffer. A failed write throws Error.
void print(std::string_view text);
void flush_output();
bool prints_to_terminal();

/// One line to standard error, after "kith: ". Control characters are escaped.
void tell(std::string_view message);
void warn(const std::vector<std::string>& warnings);

/// Rewrites a line of progress on standard error, if that is a terminal. "" removes the line.
void show_progress(std::string_view line);
/// The same with a bar, for the share of the work that is done.
void show_progress(std::string_view label, double done);

/// From this call on, Ctrl-C or SIGTERM asks the token to stop, and a second one ends the process.
/// Call it before any other thread starts.
std::stop_token stop_on_interrupt();
/// With that token, a progress bar, and flags in its messages.
service::Call command_call();
/// The signal that stopped the token, or 0.
int interrupting_signal();

}  // namespace kith::cli
