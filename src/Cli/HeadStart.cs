using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using Conformance.Apps.Ftp.Client;
using Conformance.Apps.Programs;
using Conformance.Drivers.Native;
using Conformance.Harness.Core.Features;

namespace Conformance.Cli;

/// <summary>Most of a short run's time goes on loading and compiling, so another core does some of that ahead.</summary>
internal static class HeadStart
{
    public static void Begin(string[] arguments)
    {
        if (Environment.ProcessorCount > 1)
            new Thread(arguments is ["check" or "check-client", ..] ? ForScenarios : ForTransfer) { IsBackground = true }.Start();
    }

    private static void ForScenarios()
    {
        StepRegistry.WarmUp();
        NativeNetwork.WarmUp();
    }

    [UnconditionalSuppressMessage("SingleFile", "IL3000", Justification = "The empty path is what is asked about.")]
    private static void ForTransfer()
    {
        NativeNetwork.WarmUp();
        // The one file has these compiled already.
        if (typeof(HeadStart).Assembly.Location.Length == 0)
            return;
        foreach (
            var type in (Type[])
                [
                    typeof(PeerConnection),
                    typeof(ServerReply),
                    typeof(NativeConnection),
                    typeof(DataPorts),
                    typeof(DataTransfer),
                    typeof(FtpClient),
                ]
        )
        {
            // The bodies of the asynchronous methods are the large ones.
            foreach (var machine in type.GetNestedTypes(BindingFlags.NonPublic))
            {
                if (
                    !machine.ContainsGenericParameters
                    && machine.GetMethod("MoveNext", BindingFlags.Instance | BindingFlags.NonPublic) is { } body
                )
                {
                    RuntimeHelpers.PrepareMethod(body.MethodHandle);
                }
            }
        }
    }
}
