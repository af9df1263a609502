import type { AnyAnalysisCommand } from '@portent/report/text';
import type { AnalysisRegistry } from '@portent/runtime/service';

/** The commands, library functions, gRPC handlers and jobs of this package all derive from these entries. */
export const notifierAnalyses = {
  kpi: {
    summary: "measure a city's reports, and say what changed where",
    rpc: 'EvaluateKpis',
    analysis: async () => (await import('./kpi/analysis.ts')).kpiAnalysis,
    command: () => import('./kpi/command.ts'),
  },
} satisfies AnalysisRegistry<'NotifierService', AnyAnalysisCommand>;
