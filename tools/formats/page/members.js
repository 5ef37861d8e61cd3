// The table of members, and why each fits.
function memberColumns() {
  const known = (field) => answer.members.some((member) => member[field] !== null);
  const columns = [{ title: "ties", cell: (member) => member.ties }];
  if (known("mostHops")) columns.push({ title: "most hops", cell: (member) => member.mostHops });
  if (answer.influence && known("leastInfluence")) {
    columns.push({ title: "least influence", cell: (member) => influenceText(member.leastInfluence) });
  }
  if (known("farthest")) columns.push({ title: "farthest", cell: (member) => distanceText(member.farthest) });
  answer.metadataColumns.forEach((title, column) => {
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
  const columns = memberColumns();
  const titles = add(add(byId("members"), "thead"), "tr");
  add(titles, "th", "member", "text");
  for (const column of columns) add(titles, "th", column.title, column.kind);

  const body = add(byId("members"), "tbody");
  const rows = answer.members.map((member, index) => {
    const row = add(body, "tr");
    const name = add(row, "td", "", "text");
    add(name, "span", "", "swatch");
    add(name, "button", member.id).title = member.id;
    for (const column of columns) {
      add(row, "td", column.cell(member), column.kind).title = column.cell(member);
    }
    row.addEventListener("click", () => pick(index));
    return row;
  });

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
