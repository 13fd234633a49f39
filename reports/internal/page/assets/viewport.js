// Pan and zoom for a drawing: by dragging, the wheel, two fingers or the keyboard.

const MARGIN = 48;

class Viewport {
  constructor(label) {
    Object.assign(this, { x: 0, y: 0, scale: 1, size: { width: 0, height: 0 }, pointers: new Map() });
    this.scene = svg("g.scene");
    this.element = svg("svg.viewport", {
      tabindex: 0, role: "img", "aria-label": label,
      onpointerdown: (event) => {
        this.pointers.set(event.pointerId, this.point(event));
        this.element.setPointerCapture(event.pointerId);
      },
      onpointermove: (event) => this.drag(event),
      onlostpointercapture: (event) => this.pointers.delete(event.pointerId),
      onkeydown: (event) => this.key(event),
    }, this.scene);
    this.element.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-Math.max(-60, Math.min(event.deltaY, 60)) / 250), this.point(event));
    }, { passive: false });
  }

  get box() { return this.element.getBoundingClientRect(); }

  point(event) {
    return { x: event.clientX - this.box.left, y: event.clientY - this.box.top };
  }

  drag(event) {
    const before = this.pointers.get(event.pointerId);
    if (!before) return;
    const now = this.point(event), other = [...this.pointers.values()].find((p) => p !== before);
    this.pointers.set(event.pointerId, now);
    const distance = (p) => Math.max(Math.hypot(p.x - other.x, p.y - other.y), 1);
    if (other) this.zoom(distance(now) / distance(before), other);
    else this.pan(now.x - before.x, now.y - before.y);
  }

  // The plain arrows are left to step the trace.
  key(event) {
    const pan = event.shiftKey && { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
    const zoom = !event.ctrlKey && !event.metaKey && { "+": 1.3, "=": 1.3, "-": 1 / 1.3 }[event.key];
    if (pan) this.pan(...pan);
    if (zoom) this.zoom(zoom);
    if (pan || zoom) event.preventDefault();
  }

  pan(dx, dy) {
    this.x += dx;
    this.y += dy;
    this.scene.setAttribute("transform", `translate(${this.x} ${this.y}) scale(${this.scale})`);
  }

  zoom(factor, about = { x: this.box.width / 2, y: this.box.height / 2 }) {
    factor = Math.max(0.02, Math.min(this.scale * factor, 3)) / this.scale;
    this.scale *= factor;
    this.pan((this.x - about.x) * (factor - 1), (this.y - about.y) * (factor - 1));
  }

  // centre brings a point as near to the middle as it can without showing more beyond the drawing's edge.
  centre({ x, y }, scale = this.scale) {
    const { box, size } = this;
    const offset = (at, drawing, room) => {
      const spare = room - drawing * scale;
      return spare > 0 ? spare / 2 : Math.max(spare - MARGIN, Math.min(room / 2 - at * scale, MARGIN));
    };
    Object.assign(this, { x: 0, y: 0, scale });
    this.pan(offset(x, size.width, box.width), offset(y, size.height, box.height));
  }

  fit() {
    const { box, size } = this;
    this.centre({ x: 0, y: 0 }, Math.min(box.width / (size.width + 40), box.height / (size.height + 40), 1.1));
  }

  // follow centres a box that is not wholly in view.
  follow(box) {
    const x = this.x + box.x * this.scale, y = this.y + box.y * this.scale;
    const w = box.width * this.scale / 2, h = box.height * this.scale / 2;
    if (x < w || y < h || x > this.box.width - w || y > this.box.height - h) this.centre(box);
  }
}
