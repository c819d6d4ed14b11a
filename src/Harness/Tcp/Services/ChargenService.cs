namespace Conformance.Harness.Tcp.Services;

/// <summary>A program that sends without end (RFC 864). What it sends is its own choice, so we have to learn that.</summary>
internal sealed class ChargenService(ushort port) : Service(ServiceKind.Chargen, port)
{
    /// <summary>Enough for three turns of the usual pattern, which repeats after 7,030 bytes.</summary>
    public const int SampleLength = 24_000;

    // Two streams that agree for less than this may do so by chance, or have only a heading in common.
    private const int ShortestAgreement = 1000;
    private const int TurnsToSee = 3;
    private const int LongestTransfer = 200_000;

    /// <summary>How every connection's stream begins, as far as we know.</summary>
    public byte[] Beginning { get; private set; } = [];

    /// <summary>Takes note of what two plain connections have brought.</summary>
    public void Learn(byte[] first, byte[] second)
    {
        var common = first[..first.AsSpan().CommonPrefixLength(second)];
        if (common.Length < ShortestAgreement)
            return;
        var periods = Enumerable.Range(1, common.Length >= SampleLength ? common.Length / TurnsToSee : 0);
        var period = periods.FirstOrDefault(length => common.AsSpan().StartsWith(common.AsSpan(length)));
        Beginning = period == 0 ? common : [.. Enumerable.Range(0, LongestTransfer).Select(position => common[position % period])];
    }

    public override async Task<Session?> OpenAsync(Need need, Client client)
    {
        if (need.Ability != Ability.Sends)
            return await base.OpenAsync(need, client);
        return new Session(await client.ConnectAsync(client.NewSubject(this))) { Beginning = Beginning };
    }
}
