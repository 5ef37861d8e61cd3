// A log to learn from. Each circle hears of outings on every topic. Those on its own topic spread
// from member to member, and the others hardly do.
#pragma once

#include <cstdint>

#include "tools/generate/folder_writer.h"
#include "tools/generate/town_people.h"

namespace kith::generate {

class OutingWriter {
 public:
  /// Adds items.csv and actions.csv. Both arguments must outlive this.
  OutingWriter(const TownPeople& people, FolderWriter& folder)
      : people_(people),
        items_(folder.add_file("items.csv", "item,text")),
        actions_(folder.add_file("actions.csv", "user,item,time")) {}

  void write_circle(uint64_t number);

 private:
  const TownPeople& people_;
  RowWriter& items_;
  RowWriter& actions_;
};

}  // namespace kith::generate
