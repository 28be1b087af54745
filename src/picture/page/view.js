// Panning and zooming. The plane is drawn at `scale`, with its origin at `x` and `y`.
class View {
  constructor(svg, plane, size) {
    Object.assign(this, { svg, plane, size, pointers: new Map(), dragged: 0 });
    svg.addEventListener("wheel", event => {
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), this.within(event));
    }, { passive: false });
    svg.addEventListener("pointerdown", event => {
      this.pointers.set(event.pointerId, this.within(event));
      this.dragged = 0;
    });
    addEventListener("pointermove", event => this.pointers.has(event.pointerId) && this.drag(event));
    for (const end of ["pointerup", "pointercancel"]) addEventListener(end, event => this.pointers.delete(event.pointerId));
    addEventListener("resize", () => this.fit());
    this.fit();
  }

  within(event) {
    const frame = this.svg.getBoundingClientRect();
    return [event.clientX - frame.left, event.clientY - frame.top];
  }

  // One pointer pans, and two pinch.
  drag(event) {
    const [from, to] = [this.pointers.get(event.pointerId), this.within(event)];
    const other = [...this.pointers.values()].find(place => place !== from);
    const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
    this.pointers.set(event.pointerId, to);
    this.dragged += apart(from, to);
    if (other) this.zoom(apart(to, other) / (apart(from, other) || 1), other);
    else this.move(this.x + to[0] - from[0], this.y + to[1] - from[1], this.scale);
  }

  move(x, y, scale) {
    Object.assign(this, { x, y, scale });
    this.plane.setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
    this.svg.classList.toggle("far", scale < 0.8);
  }

  zoom(factor, [x, y] = [this.svg.clientWidth / 2, this.svg.clientHeight / 2]) {
    const scale = Math.min(6, Math.max(0.02, this.scale * factor));
    this.move(x - (x - this.x) * scale / this.scale, y - (y - this.y) * scale / this.scale, scale);
  }

  // Shows some points of the plane, or all of it.
  fit(points = [[0, 0], this.size], margin = 0) {
    const [low, high] = [Math.min, Math.max].map(end => [0, 1].map(axis => end(...points.map(point => point[axis]))));
    const room = [this.svg.clientWidth, this.svg.clientHeight];
    const scale = Math.min(1.4, ...room.map((length, axis) => length / (high[axis] - low[axis] + 2 * margin)));
    this.move(...room.map((length, axis) => (length - (low[axis] + high[axis]) * scale) / 2), scale);
  }
}
