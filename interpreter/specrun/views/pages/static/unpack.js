// Reads what report/packing.py wrote. Each text is unpacked once, when it is first needed.

const unpacked = new Map();

function unpack(text, read) {
  if (!unpacked.has(text)) {
    const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    unpacked.set(text, read(new Response(stream)));
  }
  return unpacked.get(text);
}

function unpackJson(text) {
  return unpack(text, (response) => response.json());
}

function unpackNumbers(text) {
  return unpack(text, async (response) => {
    const planes = new Uint8Array(await response.arrayBuffer());
    const bytes = new Uint8Array(planes.length);
    const count = planes.length / 8;
    for (let plane = 0; plane < 8; plane++) {
      for (let i = 0; i < count; i++) bytes[i * 8 + plane] = planes[plane * count + i];
    }
    return new Float64Array(bytes.buffer);
  });
}
