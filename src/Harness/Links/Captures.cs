using Conformance.Drivers.Links;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Text;

namespace Conformance.Harness.Links;

/// <summary>A directory that gets the frames of each scenario, as ID.pcap.</summary>
internal sealed class Captures
{
    private readonly string _directory;

    public Captures(string directory)
    {
        _directory = directory;
        Guard(() => Directory.CreateDirectory(directory));
    }

    /// <summary>Writes the link's frames to the scenario's file until the result is disposed.</summary>
    public IDisposable Start(Scenario scenario, EthernetLink link, TimeProvider clock)
    {
        var file = Guard(() => File.Create(Path.Join(_directory, $"{scenario.Id}.pcap")));
        return new PcapWriter(link, clock, file);
    }

    private T Guard<T>(Func<T> open)
    {
        try
        {
            return open();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"cannot write captures to \"{_directory}\": {error.Message}");
        }
    }
}
