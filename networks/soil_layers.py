from networks.models import SoilLayer
from workspace.errors import UserError


def remove_soil_layer(layer: SoilLayer) -> None:
    if layer.imported_file_id is not None:
        raise UserError(
            "This layer was imported, so it stays with its file. "
            "Add a measured layer to outweigh it, or undo the import."
        )
    layer.delete()
