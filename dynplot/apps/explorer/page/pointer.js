// Dragging on a canvas.

// Calls `moved` with the pointer's path while it is down, and `ended` with it and whether it was a mere click.
export function onDrag(canvas, moved, ended) {
  let path = null;
  const place = (event) => [event.offsetX, event.offsetY];
  canvas.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    canvas.setPointerCapture(event.pointerId);
    path = [place(event)];
  });
  canvas.addEventListener("pointermove", (event) => path?.push(place(event)) && moved(path));
  canvas.addEventListener("pointerup", () => {
    if (!path) return;
    const [done, [x, y]] = [path, path[0]];
    path = null;
    ended(done, done.every((corner) => Math.hypot(corner[0] - x, corner[1] - y) < 4));
  });
}
