// Debian has no archive of fmt 9. These are the two functions of its library that Kith calls.
#define FMT_HEADER_ONLY
#include <fmt/format.h>

[[gnu::used]] constexpr std::string (*kKeepFormat)(fmt::string_view,
                                                   fmt::format_args) = fmt::vformat;
template void fmt::detail::vformat_to(buffer<char>&, string_view, format_args, locale_ref);
