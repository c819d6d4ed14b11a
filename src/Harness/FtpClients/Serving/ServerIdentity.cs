using System.Collections.Concurrent;
using System.Net;
using System.Net.Security;
using Conformance.Harness.Certificates;

namespace Conformance.Harness.FtpClients.Serving;

internal enum CertificateKind
{
    Good,
    SelfSigned,
    Expired,
    ForAnotherHost,
}

/// <summary>The server's certificates, each made when it is first needed. The authority's key is never written anywhere.</summary>
internal sealed class ServerIdentity(IPAddress address, TimeProvider clock)
{
    private readonly TestAuthority _authority = new(clock.GetUtcNow());
    private readonly ConcurrentDictionary<CertificateKind, Lazy<SslStreamCertificateContext>> _certificates = [];

    /// <summary>What a client has to trust, in PEM.</summary>
    public string Root => _authority.Root;

    /// <summary>It is the same object each time, because only then can a TLS session be resumed.</summary>
    public SslStreamCertificateContext Of(CertificateKind kind) =>
        _certificates.GetOrAdd(kind, _ => new Lazy<SslStreamCertificateContext>(() => _authority.Issue(OrderFor(kind)))).Value;

    private CertificateOrder OrderFor(CertificateKind kind) =>
        kind switch
        {
            CertificateKind.SelfSigned => new($"{address}") { IsSelfSigned = true },
            CertificateKind.Expired => new($"{address}") { ValidFrom = TimeSpan.FromDays(-20), ValidUntil = TimeSpan.FromDays(-10) },
            CertificateKind.ForAnotherHost => new("other.invalid"),
            _ => new($"{address}"),
        };
}
