// The table of members, and why each fits.
function memberColumns() {
  const known = (field) => answer.members.some((member) => member[field] !== null);
  const columns = [{ title: "member", kind: "text", cell: () => "" }, { title: doors.titles.ties, cell: (member) => member.ties }];
  if (known("nearVisits")) columns.push({ title: "visits nearby", cell: (member) => member.nearVisits });
  if (page.hasTopics && known("leastInfluence")) {
    columns.push({ title: doors.titles.leastInfluence, cell: (member) => influenceText(member.leastInfluence) });
  }
  if (known("farthest")) columns.push({ title: "farthest", cell: (member) => distanceText(member.farthest) });
  page.metadataColumns.forEach((title, column) => {
    columns.push({ title, kind: "text", cell: (member) => member.metadata[column] });
  });
  if (answer.members.some((member) => member.keywords.length > 0)) {
    columns.push({ title: "keywords", kind: "text fills", cell: (member) => member.keywords.join(", ") });
  }
  return columns;
}

function scrollToRow(row) {
  const frame = byId("members-frame");
  const top = row.offsetTop - frame.scrollTop;
  if (top < byId("members").tHead.offsetHeight || top + row.offsetHeight > frame.clientHeight) {
    frame.scrollTop = row.offsetTop - frame.clientHeight / 2;
  }
}

function showMembers() {
  const rows = fillTable(byId("members"), memberColumns(), answer.members);
  rows.forEach((row, member) => makeChoice(row, names[member], () => pick(member)));
  if (answer.firstContact !== null) add(rows[answer.firstContact].cells[0], "span", "contact first", "tag");
  if (isCrowd) byId("members").tBodies[0].append(...byImportance().map((member) => rows[member]));

  views.push(() => {
    rows.forEach((row, member) => {
      row.classList.toggle("picked", member === picked);
      row.classList.toggle("tied", picked !== null && tiedTo[picked].has(member));
      row.querySelector("button").setAttribute("aria-pressed", member === picked);
      row.querySelector(".swatch").style.background = colourOf(member);
    });
    if (picked !== null) scrollToRow(rows[picked]);
  });
}
