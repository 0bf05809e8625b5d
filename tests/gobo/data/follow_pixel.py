"""Follows one pixel of a capture as docs/renderdoc.md does, and prints what it finds as JSON.

    follow_pixel.py CAPTURE X Y
"""
import json
import struct
import sys

import renderdoc as rd

from replay import leaves, opened


def shader_input(replay: rd.ReplayController, x: int, y: int, primitive: int, name: str) -> list[float]:
    trace = replay.DebugPixel(x, y, 0, primitive)
    source = next(variable for variable in trace.sourceVars if variable.name == name)
    value = next(value for value in trace.inputs if value.name == source.variables[0].name)
    numbers = list(value.value.f32v[:4])
    replay.FreeTrace(trace)
    return numbers


def follow(replay: rd.ReplayController, x: int, y: int) -> dict:
    names = {resource.resourceId: resource.name for resource in replay.GetResources()}
    textures = {names[texture.resourceId]: texture for texture in replay.GetTextures()}
    draws = {draw.eventId: path for path, draw in leaves(replay.GetRootActions(), []) if path[0] == "forward pass"}
    replay.SetFrameEvent(max(draws), False)
    history = replay.PixelHistory(textures["picture"].resourceId, x, y, rd.Subresource(), rd.CompType.Typeless)
    passed = [change for change in history if change.eventId in draws and change.Passed()]

    replay.SetFrameEvent(passed[-1].eventId, False)
    s, t, r, q = shader_input(replay, x, y, passed[-1].primitiveID, "vShadowCoord")
    atlas = textures["shadow atlas"]
    column, row = int(s / q * atlas.width), int(t / q * atlas.height)
    depths = replay.GetTextureData(atlas.resourceId, rd.Subresource())
    return {
        "passed": [draws[change.eventId][-1] for change in passed],
        "coord": [s, t, r, q],
        "atlas_width": atlas.width,
        "texel": [column, row],
        "stored": struct.unpack_from("f", depths, 4 * (row * atlas.width + column))[0],
    }


if __name__ == "__main__":
    with opened(sys.argv[1]) as controller:
        json.dump(follow(controller, int(sys.argv[2]), int(sys.argv[3])), sys.stdout)
