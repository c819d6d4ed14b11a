namespace Conformance.Harness.Tcp.Services;

/// <summary>A program that sends without end (RFC 864). What it sends is its own choice, so we have to learn that.</summary>
internal sealed class ChargenService(ushort port) : Service(ServiceKind.Chargen, port)
{
    /// <summary>As much as the longest transfer of any scenario.</summary>
    public const int SampleLength = 140_000;

    // Two streams that agree for less than this may do so by chance, or have only a heading in common.
    private const int ShortestAgreement = 1000;

    /// <summary>How every connection's stream begins, as far as we know.</summary>
    public byte[] Beginning { get; private set; } = [];

    /// <summary>Takes note of what two plain connections have brought.</summary>
    public void Learn(byte[] first, byte[] second)
    {
        var common = first.AsSpan().CommonPrefixLength(second);
        Beginning = common < ShortestAgreement ? [] : first[..common];
    }

    public override async Task<Session?> OpenAsync(Need need, Client client)
    {
        if (need.Ability != Ability.Sends)
            return await base.OpenAsync(need, client);
        return new Session(await client.ConnectAsync(client.NewSubject(this))) { Beginning = Beginning };
    }
}
