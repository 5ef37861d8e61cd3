// A saved page holds its one answer.
page = JSON.parse(byId("answer").textContent);
openView(page.overview ? null : 0);
