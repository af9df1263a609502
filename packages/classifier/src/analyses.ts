import type { AnyAnalysisCommand } from '@portent/report/text';
import type { AnalysisRegistry } from '@portent/runtime/service';

/** The commands, library functions, gRPC handlers and jobs of this package all derive from these entries. */
export const classifierAnalyses = {
  forecast: {
    summary: 'predict which stations will be empty or full, and why',
    rpc: 'Forecast',
    analysis: async () => (await import('./forecast/analysis.ts')).forecastAnalysis,
    command: () => import('./forecast/command.ts'),
  },
  rebalance: {
    summary: 'plan which bikes the vans should move, and what that saves',
    rpc: 'Rebalance',
    analysis: async () => (await import('./rebalance/analysis.ts')).rebalanceAnalysis,
    command: () => import('./rebalance/command.ts'),
  },
  availability: {
    summary: 'measure how often stations were empty or full, and estimate the trips lost',
    rpc: 'MeasureAvailability',
    analysis: async () => (await import('./availability/analysis.ts')).availabilityAnalysis,
    command: () => import('./availability/command.ts'),
  },
  train: {
    summary: 'learn rules that predict a column of a table',
    rpc: 'Train',
    analysis: async () => (await import('./train/analysis.ts')).trainAnalysis,
    command: () => import('./train/command.ts'),
  },
  predict: {
    summary: 'label rows with a trained model, and say why',
    rpc: 'Predict',
    analysis: async () => (await import('./predict/analysis.ts')).predictAnalysis,
    command: () => import('./predict/command.ts'),
  },
  evaluate: {
    summary: 'measure how well a method predicts unseen rows',
    rpc: 'Evaluate',
    analysis: async () => (await import('./evaluate/analysis.ts')).evaluateAnalysis,
    command: () => import('./evaluate/command.ts'),
  },
} satisfies AnalysisRegistry<'ClassifierService', AnyAnalysisCommand>;
