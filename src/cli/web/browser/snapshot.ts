import { byId } from './page.js';

const [MARGIN, LINE, LEAST_WIDTH] = [16, 24, 720];

/** Saves the image with all that the page says about it, its marks included. */
export function downloadSnapshot(name: string): void {
  const [image, scale] = ['image', 'scale'].map((id) => byId<HTMLCanvasElement>(id));
  const texts = ['title', 'alerts', 'frame', 'spot', 'region']
    .flatMap((id) => byId(id).innerText.split('\n'))
    .filter(Boolean);
  const zoom = Math.ceil(LEAST_WIDTH / image.width);
  const [width, height, top] = [zoom * image.width, zoom * image.height, LINE * texts.length];
  const canvas = document.createElement('canvas');
  [canvas.width, canvas.height] = [width + 2 * MARGIN, top + height + 2.5 * LINE + 2 * MARGIN];
  const pen = canvas.getContext('2d') as CanvasRenderingContext2D;
  pen.fillStyle = 'white';
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.translate(MARGIN, MARGIN);
  Object.assign(pen, {
    fillStyle: 'black',
    font: '16px sans-serif',
    textBaseline: 'top',
    imageSmoothingEnabled: false,
  });
  texts.forEach((text, i) => pen.fillText(text, 0, i * LINE, width));
  pen.drawImage(image, 0, top, width, height);
  pen.drawImage(scale, 0, top + height + LINE / 2, width, LINE / 2);
  pen.fillText(byId('lowest').innerText, 0, top + height + 1.5 * LINE);
  pen.textAlign = 'right';
  pen.fillText(byId('highest').innerText, width, top + height + 1.5 * LINE);
  Object.assign(document.createElement('a'), { download: name, href: canvas.toDataURL() }).click();
}
