#include "storage/src/base/bytes.h"

#include "kith/error.h"

namespace kith::storage {

void throw_malformed(std::string_view what) {
  throw Error(ErrorKind::Corrupt, "the database is damaged: " + std::string(what) +
                                      ". Restore a copy of it, or load it again");
}

}  // namespace kith::storage
