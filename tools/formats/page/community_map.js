// The squares that the members share, or else their check-ins and usual places; and the places to meet.
class CommunityMap extends MapView {
  constructor() {
    super(answer.view);
    this.venues = tallyVenues();
    this.visitors = answer.visitors;
    const marks = isCrowd ? "Larger circles are places that more of them go to." : "Rings are usual places.";
    const squares = `Three or more of them have been in each square of ${answer.squareSide}.`;
    this.explain(page.showsPlaces && marks, answer.squares.length > 0 && squares,
                 answer.meet.length > 0 && "Letters are places to meet.");
  }

  // With no community, the one visitor is the query's user.
  nameOf(member) {
    return names[member] ?? page.user;
  }

  *targets() {
    for (const place of answer.meet) yield { at: place.at, text: `Meet at ${place.name}`, choice: null };
    for (const { at, members } of answer.squares) {
      yield { at, text: `${members} of ${answer.size} members have been here`, choice: null };
    }
    for (const [member, { place, checkins }] of this.visitors.entries()) {
      if (isCrowd && member !== picked) continue;
      const choice = answer.size > 0 ? member : null;
      if (place) yield { at: place, text: `${this.nameOf(member)}: usual place`, choice };
      for (const [venue, count] of checkins) {
        const { at, name } = page.map.venues[venue];
        const visits = counted(count, "visit") + (name ? ` to ${name}` : "");
        yield { at, text: `${this.nameOf(member)}: ${visits}`, choice, handicap: 4 };
      }
    }
    for (const { at, name, members } of isCrowd ? this.venues : []) {
      const text = `${name ? `${name}: ` : ""}${counted(members, "member")}`;
      yield { at, text, choice: null, handicap: 4 / members };
    }
  }

  choose(member) {
    pick(member);
  }

  // The more members, the darker.
  drawSquares(context, project) {
    const most = answer.squares.reduce((count, square) => Math.max(count, square.members), 0);
    for (const square of answer.squares) {
      this.drawSquare(context, project, square, PALETTE[1], 0.1 + 0.5 * (square.members / most) ** 2);
    }
  }

  drawMarks(context, project) {
    if (isCrowd) this.drawVenues(context, project);
    for (let member = this.visitors.length - 1; member >= 0 && !isCrowd; --member) {
      if (member !== picked) this.drawCheckins(context, project, member);
    }
    if (picked !== null) {
      const others = [...tiedTo[picked]].map((other) => this.visitors[other].place);
      drawSpokes(context, project, this.visitors[picked].place, others, "#1c273366");
      this.drawCheckins(context, project, picked);
    }
    const shown = (answer.size > 0 ? byImportance() : [0]).filter((member) =>
      this.visitors[member].place && (!isCrowd || picked !== null));
    for (const member of [...shown].reverse()) {
      drawDot(context, project(this.visitors[member].place), 5.5, "white", colourOf(member), 2.75);
    }
    const label = this.labeller(context, isCrowd ? 6 : 16);
    const badges = answer.meet.map(({ at }) => roomForBadge(this.claim, project(at)));
    if (badges.length > 0) label(badges[0], answer.meet[0].name, 21);
    for (const member of shown) label(project(this.visitors[member].place), this.nameOf(member));
    for (const { at, name } of isCrowd && picked === null ? haunts() : []) label(project(at), name);
    badges.forEach((at, place) => drawBadge(context, at, letterOf(place), place === 0 ? INK : "#647180"));
    context.fillStyle = INK;
    for (const { at, size, members } of answer.squares) {
      const fits = size[0] * this.scale >= 20 && this.claim(...project(at), context.measureText(members).width);
      if (fits) context.fillText(members, ...project(at));
    }
  }

  // The area of a circle goes with the number of members who have been there.
  drawVenues(context, project) {
    const unit = Math.min(2.2, 16 / Math.sqrt(this.venues[0]?.members));
    context.globalAlpha = picked === null ? 0.4 : 0.15;
    for (const { at, members } of this.venues) {
      if (members > 1) drawDot(context, project(at), unit * Math.sqrt(members), PALETTE[1]);
      else drawDot(context, project(at), 1.2, "#647180");
    }
    context.globalAlpha = 1;
  }

  // The more places there are, the smaller and fainter each is, so that many show as depth.
  drawCheckins(context, project, member) {
    const { checkins } = this.visitors[member];
    const drawn = member === picked ? checkins.length : this.venues.length;
    const weight = Math.min(1, Math.max(0.4, (300 / drawn) ** 0.25));
    const faded = picked !== null && member !== picked;
    context.globalAlpha = (faded ? 0.3 : member === picked ? 0.8 : 0.55) * weight;
    for (const [venue, count] of checkins) {
      const radius = weight * Math.min(13, 2.6 + 1.4 * Math.sqrt(count));
      drawDot(context, project(page.map.venues[venue].at), radius, faded ? "#98a3ae" : colourOf(member));
    }
    context.globalAlpha = 1;
  }
}
