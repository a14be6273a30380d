"""make_file.py KIND COUNT FOLDER: writes an input of COUNT items, and prints its path."""

import math
import random
import struct
import sys
import zlib
from pathlib import Path

LEVEL = "1 0 0 0 1 0 0 0 1"
RANGES = " ".join(f"{2 + beam / 100:.2f}" for beam in range(181))

# The file's name, its start, item i, and its end.
TEXTS = {
    "trajectory": ("a.tum", "", lambda i: f"{i / 100:.2f} {i / 99:.6f} 1.5 0.5 0 0 0.6 0.8\n", ""),
    "poses": ("a.csv", "x,y,z,qx,qy,qz,qw\n", lambda i: f"0.{i:06},0.5,0.5,0,0,0.6,0.8\n", ""),
    "corners": ("a.csv", "pose,X,Y,Z,u,v\n", lambda i: f"{i // 50},0.{i % 50:02},0,0,9,9\n", ""),
    "carmen": ("a.log", "", lambda i: f"FLASER 181 {RANGES} {i} 0 0 {i} 0 0 {i} robot {i}\n", ""),
    "scans": ("scans.csv", "time_s,first_angle_deg,angle_step_deg,ranges_m\n",
              lambda i: f"{i},-90,1,{RANGES}\n", ""),
    "survey": ("a.csv", "time_s,distance_m,light\n", lambda i: f"{i},{i / 10},{99 + i % 7}\n", ""),
    "walk": ("a.csv", "time_s,odometer_m,light\n", lambda i: f"{i},{i / 10},{99 + i % 7}\n", ""),
    "database": ("a.json", '{"format": "posekeel-fingerprints", "version": 1, "start_m": 0, '
                 '"cell_m": 0.3, "logarithmic": true, "conditions": [[\n',
                 lambda i: f"[{99 + i % 7}, 9],\n", "]]}"),
    "bop-results": ("a.csv", "scene_id,im_id,obj_id,score,R,t,time\n",
                    lambda i: f"1,{i // 8},{1 + i % 8},1,{LEVEL},0 0 900,-1\n", ""),
    "bop-truth": ("a.json", "{\n", lambda i: f'"{i}": [{{"obj_id": 1, "cam_t_m2c": [0, 0, 900], '
                  f'"cam_R_m2c": [{LEVEL.replace(" ", ",")}]}}],\n', "}"),
    "json": ("a.json", "{\n", lambda i: f'"key {i}": [{i}, 0.5], // A comment.\n', "}"),
}


def write_text(path, start, item, end, count):
    path.write_text(start + "".join(map(item, range(count))) + end)
    return path


def write_robot_log(folder, count):
    """The map grows with the log."""
    landmarks = count // 10
    write_text(folder / "map.csv", "id,x_m,y_m\n", lambda i: f"{i},{i / 9:.2f},1\n", "", landmarks)
    write_text(folder / "odometry.csv", "time_s,v,omega\n", lambda i: f"{i / 50},1,0\n", "", count)
    write_text(folder / "measurements.csv", "time_s,id,range_m,bearing_rad\n",
               lambda i: f"{i / 50},{i % landmarks},2.5,0.1\n", "", count)
    return folder


def write_mesh(folder, count):
    """A strip of triangles that winds up a cylinder."""
    header = (f"ply\nformat ascii 1.0\nelement vertex {count}\n"
              "property float x\nproperty float y\nproperty float z\n"
              f"element face {count - 2}\nproperty list uchar int vertex_indices\nend_header\n")
    faces = "".join(f"3 {i} {i + 1} {i + 2}\n" for i in range(count - 2))
    return write_text(folder / "a.ply", header,
                      lambda i: f"{math.cos(i):.5f} {math.sin(i):.5f} {i / count:.6f}\n", faces, count)


def write_image(folder, count):
    """A square of grey noise."""
    side = math.isqrt(count)
    rows = b"".join(b"\0" + random.randbytes(side) for _ in range(side))
    chunks = [b"IHDR" + struct.pack(">IIB4x", side, side, 8), b"IDAT" + zlib.compress(rows, 1), b"IEND"]
    framed = (struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    (folder / "a.png").write_bytes(b"\x89PNG\r\n\x1a\n" + b"".join(framed))
    return folder / "a.png"


def write(kind, count, folder):
    if kind in TEXTS:
        name, *parts = TEXTS[kind]
        return write_text(folder / name, *parts, count)
    writers = {"robot-log": write_robot_log, "mesh": write_mesh, "image": write_image}
    return writers[kind](folder, count)


print(write(sys.argv[1], int(sys.argv[2]), Path(sys.argv[3])))
