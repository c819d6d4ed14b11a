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

    public IDisposable Start(Scenario scenario, EthernetLink link, TimeProvider clock) =>
        new PcapWriter(link, clock, Guard(() => File.Create(Path.Join(_directory, $"{scenario.Id}.pcap"))));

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
