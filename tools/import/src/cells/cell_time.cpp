#include "engine/src/ingest/refuse.h"
#include "kith/inputs.h"
#include "kith/messages.h"
#include "tools/import/src/cells/cells.h"

namespace kith {

CellTime read_cell_time(std::string_view cell) {
  using input::Moment;
  using input::TimeReader;
  Moment moment;
  const TimeReader::Result result = TimeReader({&cell, 1}, std::nullopt).read(cell, moment);
  if (result == TimeReader::Result::Ambiguous) {
    refuse_input("the time {} could begin with the day or the month: write it as 2024-03-01T18:30",
                 quote(cell));
  }
  if (result != TimeReader::Result::Time || moment.kind == Moment::Kind::Order) {
    refuse_input(
        "{} is no time: write one as 2024-03-01T18:30-05:00, or give a Unix time after 1973",
        quote(cell));
  }
  return {Timestamp(moment.clock, moment.offset), moment.is_unix, moment.kind == Moment::Kind::Day};
}

}  // namespace kith
