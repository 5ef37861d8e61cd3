// Lists of users.
#pragma once

#include "kith/database.h"
#include "tools/service/options.h"

namespace kith::service {

void declare(Options& options, UserListing& listing);

}  // namespace kith::service
