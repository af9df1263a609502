"""Uploads readings, runs a forecast and prints the stations most at risk.

Generate the stubs first, from the root of the repository, with protoc 3.15 or later. On Debian that takes
python3-grpcio, python3-protobuf, protobuf-compiler-grpc and libprotobuf-dev.

    mkdir stubs
    protoc -I proto --python_out=stubs --grpc_python_out=stubs \\
        --plugin=protoc-gen-grpc_python=/usr/bin/grpc_python_plugin proto/portent/v1/*.proto
    PYTHONPATH=stubs python3 examples/forecast_client.py 127.0.0.1:50051 portent-demo/simulated-readings.csv
"""

import sys
import uuid
from collections.abc import Iterator

import grpc
from portent.v1 import classifier_pb2, classifier_pb2_grpc, ingest_pb2, ingest_pb2_grpc
from portent.v1 import operations_pb2, operations_pb2_grpc


def pieces(path: str) -> Iterator[ingest_pb2.UploadDatasetRequest]:
    yield ingest_pb2.UploadDatasetRequest(
        dataset_id=f"example-{uuid.uuid4()}",
        kind=ingest_pb2.DATASET_KIND_READINGS,
        ttl={"seconds": 3600},
        file_name=path,
    )
    with open(path, "rb") as file:
        while content := file.read(1 << 20):
            yield ingest_pb2.UploadDatasetRequest(content=content)


def main(address: str, path: str) -> None:
    with grpc.insecure_channel(address, options=[("grpc.enable_http_proxy", 0)]) as channel:
        dataset = ingest_pb2_grpc.IngestServiceStub(channel).UploadDataset(pieces(path))
        request = classifier_pb2.ForecastRequest(readings=dataset.name, options={"horizon": {"seconds": 1800}})
        operation = classifier_pb2_grpc.ClassifierServiceStub(channel).Forecast(request)

        result = operations_pb2.Result()
        operations = operations_pb2_grpc.OperationServiceStub(channel)
        for piece in operations.ReadResult(operations_pb2.ReadResultRequest(name=operation.name)):
            result.MergeFrom(piece)

    print(f"Brier {result.forecast.scores.model.brier:.4f}")
    for forecast in result.forecast.forecasts[:5]:
        print(f"{forecast.station}: {1 - forecast.probabilities.normal:.0%}, {'; '.join(forecast.because)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
