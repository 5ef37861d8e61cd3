#pragma once

#include <string>

namespace kith::server {

std::string openapi_document();

}  // namespace kith::server
