// A canvas made ready to draw on, in CSS pixels and the page's colours, with linear axes.

export function colours() {
  const style = getComputedStyle(document.body);
  const names = ["paper", "ink", "muted", "line", "faint", "blue", "tint", "alert", "amber", "hand", "phases"];
  return Object.fromEntries(names.map((name) => [name, style.getPropertyValue(`--${name}`)]));
}

export class Plot {
  constructor(canvas, xLimits, yLimits, [left, top, right, bottom], square = false) {
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    this.pen = canvas.getContext("2d");
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    this.pen.font = "11px system-ui, sans-serif";
    Object.assign(this, { xLimits, yLimits, left, top, width: width - left - right, height: height - top - bottom });
    if (square) {
      const side = Math.min(this.width, this.height);
      Object.assign(this, { left: left + (this.width - side) / 2, top: top + (this.height - side) / 2, width: side, height: side });
    }
    this.colour = colours();
  }

  x(value) {
    return this.left + ((value - this.xLimits[0]) / (this.xLimits[1] - this.xLimits[0])) * this.width;
  }

  // A value beyond the limits is shown at the edge, so that no beat is hidden.
  y(value) {
    return this.top + this.height * (1 - Math.min(Math.max((value - this.yLimits[0]) / (this.yLimits[1] - this.yLimits[0]), 0), 1));
  }

  valueAt(x) {
    return this.xLimits[0] + ((x - this.left) / this.width) * (this.xLimits[1] - this.xLimits[0]);
  }

  text(words, x, y, align = "center", colour = this.colour.muted) {
    Object.assign(this.pen, { fillStyle: colour, textAlign: align, textBaseline: "middle" });
    this.pen.fillText(words, x, y);
  }

  grid(xTicks, yTicks, spellX = String) {
    this.pen.fillStyle = this.colour.faint;
    for (const tick of xTicks) this.pen.fillRect(Math.round(this.x(tick)), this.top, 1, this.height);
    for (const tick of yTicks) this.pen.fillRect(this.left, Math.round(this.y(tick)), this.width, 1);
    const fits = (tick) => this.x(tick) + this.pen.measureText(spellX(tick)).width / 2 < this.pen.canvas.clientWidth;
    for (const tick of xTicks.filter(fits)) this.text(spellX(tick), this.x(tick), this.top + this.height + 12);
    for (const tick of yTicks) this.text(String(tick), this.left - 6, this.y(tick), "right");
  }

  clip() {
    this.pen.beginPath();
    this.pen.rect(this.left, this.top - 6, this.width, this.height + 12);
    this.pen.clip();
  }

  band(start, end, colour, opacity) {
    Object.assign(this.pen, { fillStyle: colour, globalAlpha: opacity });
    this.pen.fillRect(this.x(start), this.top, Math.max(this.x(end) - this.x(start), 1.5), this.height);
    this.pen.globalAlpha = 1;
  }

  // Each place once, so that a day's points cost no more than the pixels that they cover.
  dots(rows, place, radius, colour, opacity = 1) {
    const taken = new Set();
    Object.assign(this.pen, { fillStyle: colour, globalAlpha: opacity });
    for (const row of rows) {
      const [x, y] = place(row);
      const key = Math.round(x) * 8192 + Math.round(y);
      if (Number.isNaN(key) || taken.has(key)) continue;
      taken.add(key);
      if (radius < 1.5) {
        this.pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
      } else {
        this.pen.beginPath();
        this.pen.arc(x, y, radius, 0, 2 * Math.PI);
        this.pen.fill();
      }
    }
    this.pen.globalAlpha = 1;
  }
}

export function ticks([low, high], most, steps = null) {
  const least = (high - low) / Math.max(most, 1);
  const power = 10 ** Math.floor(Math.log10(least));
  const step = steps?.find((each) => each >= least) ?? power * [1, 2, 5, 10].find((each) => each * power >= least);
  const found = [];
  for (let index = Math.ceil(low / step); index * step <= high && found.length < 50; index++) found.push(Number((index * step).toPrecision(10)));
  return found;
}
