#include "tools/server/assets.h"

namespace kith::server {
namespace {

#include "assets.inc"

/// With trusted types and no policy that makes one, a script cannot turn text into markup.
constexpr std::string_view kPagePolicy =
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'; trusted-types 'none'";

}  // namespace

std::optional<Reply> page_file(std::string_view path) {
  if (path == "/") return Reply{std::string(kHtml), "text/html; charset=utf-8", 200, kPagePolicy};
  if (path == "/page.css") return Reply{std::string(kStyle), "text/css; charset=utf-8"};
  if (path == "/page.js") return Reply{std::string(kScript), "text/javascript; charset=utf-8"};
  return std::nullopt;
}

}  // namespace kith::server
