using System.Buffers.Binary;
using System.Security.Cryptography;
using Conformance.Stack.Simulation;

namespace Conformance.Drivers.Links;

/// <summary>A hash of a link's frames and their times, to show that two runs were the same.</summary>
internal sealed class FrameDigest : IDisposable
{
    private readonly IncrementalHash _hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);

    public FrameDigest(Simulator simulator, EthernetLink link) =>
        link.Observer += frame =>
        {
            Span<byte> time = stackalloc byte[sizeof(long)];
            BinaryPrimitives.WriteInt64BigEndian(time, simulator.Now.Ticks);
            _hash.AppendData(time);
            _hash.AppendData(frame);
            Count++;
        };

    public long Count { get; private set; }

    public string Value => Convert.ToHexStringLower(_hash.GetCurrentHash(), 0, 8);

    public void Dispose() => _hash.Dispose();
}
